import type { Neighbor, NeighborhoodChange } from '../engine.ts';
import { PullStream } from '../stream.ts';

type State = Pick<NeighborhoodChange, 'revision' | 'exists' | 'neighbors'>;

/** One subscription. It holds the newest neighborhood and the last one its reader saw, and nothing in between. */
export class Watch {
  readonly stream: PullStream<NeighborhoodChange>;
  #newest: State | null = null;
  #seen: { exists: boolean; neighbors: Map<string, { score: number; overlap: number }> } | null = null;

  constructor(release: () => void) {
    this.stream = new PullStream({ pull: () => this.#pull(), release });
  }

  update(revision: number, neighbors: Neighbor[] | null): void {
    this.#newest = { revision, exists: neighbors !== null, neighbors: neighbors ?? [] };
    this.stream.wake();
  }

  #pull(): NeighborhoodChange | undefined {
    const [newest, seen] = [this.#newest, this.#seen];
    if (!newest) return undefined;
    const now = new Map(newest.neighbors.map(({ point, score, overlap }) => [point.id, { score, overlap }]));
    this.#newest = null;
    this.#seen = { exists: newest.exists, neighbors: now };
    const added = newest.neighbors.filter(({ point }) => !seen?.neighbors.has(point.id));
    const removed = [...(seen?.neighbors.keys() ?? [])].filter((id) => !now.has(id));
    const updated = newest.neighbors.filter(({ point, score, overlap }) => {
      const before = seen?.neighbors.get(point.id);
      return before && (before.score !== score || before.overlap !== overlap);
    });
    const unchanged = seen?.exists === newest.exists && added.length + removed.length + updated.length === 0;
    return unchanged ? undefined : { ...newest, added, removed, updated };
  }
}
