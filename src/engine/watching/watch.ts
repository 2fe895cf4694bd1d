import type { Neighbor, NeighborhoodChange } from '../engine.ts';
import { PullStream } from '../stream.ts';

type State = Pick<NeighborhoodChange, 'revision' | 'exists' | 'neighbors'>;

/** One subscription. It holds the newest neighborhood and the last one its reader saw, and nothing in between. */
export class Watch {
  readonly stream: PullStream<NeighborhoodChange>;
  #newest: State | null = null;
  /** Flat lists, because the garbage collector's pauses grow with the objects that every subscription keeps. */
  #seen: { exists: boolean; ids: string[]; scores: number[]; overlaps: number[] } | null = null;
  #failure: Error | undefined;

  constructor(release: () => void) {
    this.stream = new PullStream({ pull: () => this.#pull(), release });
  }

  update(revision: number, neighbors: Neighbor[] | null): void {
    this.#newest = { revision, exists: neighbors !== null, neighbors: neighbors ?? [] };
    this.stream.wake();
  }

  /** Has the reader's next read reject, which ends the stream. */
  fail(error: Error): void {
    this.#failure = error;
    this.stream.wake();
  }

  #pull(): NeighborhoodChange | undefined {
    if (this.#failure) throw this.#failure;
    const [newest, seen] = [this.#newest, this.#seen];
    if (!newest) return undefined;
    const { exists, neighbors } = newest;
    const ids = neighbors.map(({ point }) => point.id);
    const scores = neighbors.map(({ score }) => score);
    this.#newest = null;
    this.#seen = { exists, ids, scores, overlaps: neighbors.map(({ overlap }) => overlap) };
    const [now, before] = [new Set(ids), new Map(seen?.ids.map((id, place) => [id, place]))];
    const added = neighbors.filter(({ point }) => !before.has(point.id));
    const removed = seen?.ids.filter((id) => !now.has(id)) ?? [];
    const updated = neighbors.filter(({ point, score, overlap }) => {
      const place = before.get(point.id);
      return place !== undefined && (seen?.scores[place] !== score || seen.overlaps[place] !== overlap);
    });
    const unchanged = seen?.exists === exists && added.length + removed.length + updated.length === 0;
    return unchanged ? undefined : { ...newest, added, removed, updated };
  }
}
