import type { ClusterKind } from '../../engine/live-graph.ts';
import type { ClusterMemory } from '../../engine/storage/store.ts';
import { type Nats, streams } from '../nats/connection.ts';
import { Log } from '../nats/log.ts';
import { TransientError } from '../retry.ts';

/** Part of the stored format. An entry of the kind `all` restates everything, so the log can be trimmed up to it. */
interface Moves {
  kind: 'moves' | 'all';
  tables: { of: ClusterKind; nextId: number; points: string[]; clusters: (number | null)[] }[];
}

/** The log is restated once it holds this many more moves than twice the members. */
const SPARE_MOVES = 50_000;
const MOVES_AN_ENTRY = 20;

/** Which cluster each point is in, kept in a stream of its own so that cluster ids outlast a leader. */
export class ClusterIds implements ClusterMemory {
  readonly #log: Log<Moves>;
  readonly #mayWrite: () => boolean;
  readonly #tables = {
    DUPLICATES: { nextId: 1, members: new Map<string, number>() },
    COMMUNITIES: { nextId: 1, members: new Map<string, number>() },
  };
  #logged = 0;

  constructor(nats: Nats, mayWrite: () => boolean) {
    this.#log = new Log(nats, streams.clusterIds);
    this.#mayWrite = mayWrite;
  }

  async load(): Promise<void> {
    const { messages, first_seq, last_seq } = await this.#log.extent();
    if (messages === 0) return;
    for await (const { position, entry } of this.#log.follow(first_seq - 1)) {
      if (entry) this.#take(entry);
      if (position >= last_seq) return;
    }
  }

  readClusters(kind: ClusterKind) {
    return this.#tables[kind];
  }

  async writeClusters(of: ClusterKind, nextId: number, moves: [string, number | null][]): Promise<void> {
    if (!this.#mayWrite()) throw new TransientError('the lease has run out');
    const [points, clusters] = [moves.map(([point]) => point), moves.map(([, cluster]) => cluster)];
    const entry: Moves = { kind: 'moves', tables: [{ of, nextId, points, clusters }] };
    await this.#log.append(entry);
    this.#take(entry);
    const { DUPLICATES, COMMUNITIES } = this.#tables;
    if (this.#logged > SPARE_MOVES + 2 * (DUPLICATES.members.size + COMMUNITIES.members.size)) await this.#restate();
  }

  async #restate(): Promise<void> {
    const tables = (['DUPLICATES', 'COMMUNITIES'] as const).map((of) => {
      const { nextId, members } = this.#tables[of];
      return { of, nextId, points: [...members.keys()], clusters: [...members.values()] };
    });
    const position = await this.#log.append({ kind: 'all', tables });
    this.#logged = tables[0].points.length + tables[1].points.length;
    await this.#log.trim(position - 1);
  }

  #take({ kind, tables }: Moves): void {
    for (const { of, nextId, points, clusters } of tables) {
      const table = this.#tables[of];
      if (kind === 'all') table.members.clear();
      table.nextId = Math.max(table.nextId, nextId);
      for (const [i, cluster] of clusters.entries()) {
        if (cluster === null) table.members.delete(points[i]);
        else table.members.set(points[i], cluster);
      }
      this.#logged += MOVES_AN_ENTRY + points.length;
    }
  }
}
