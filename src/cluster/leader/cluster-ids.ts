import type { ClusterMemory, MemoryKind } from '../../engine/storage/store.ts';
import { Mutex } from '../../engine/threads/mutex.ts';
import { type Nats, streams } from '../nats/connection.ts';
import { Log } from '../nats/log.ts';
import { TransientError } from '../retry.ts';

/** Part of the stored format. An entry of the kind `all` restates everything, so the log can be trimmed up to it. */
interface Moves {
  kind: 'moves' | 'all';
  tables: { of: MemoryKind; nextId: number; points: string[]; clusters: (number | null)[] }[];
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
    ALERTS: { nextId: 1, members: new Map<string, number>() },
  };
  readonly #writes = new Mutex();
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

  readClusters(kind: MemoryKind) {
    return this.#tables[kind];
  }

  /** One at a time, or a restatement could leave out the moves of a write beside it. */
  writeClusters(of: MemoryKind, nextId: number, moves: [string, number | null][]): Promise<void> {
    return this.#writes.run(() => this.#write(of, nextId, moves));
  }

  async #write(of: MemoryKind, nextId: number, moves: [string, number | null][]): Promise<void> {
    if (!this.#mayWrite()) throw new TransientError('the lease has run out');
    const [points, clusters] = [moves.map(([point]) => point), moves.map(([, cluster]) => cluster)];
    const entry: Moves = { kind: 'moves', tables: [{ of, nextId, points, clusters }] };
    await this.#log.append(entry);
    this.#take(entry);
    if (this.#logged > SPARE_MOVES + 2 * this.#size) await this.#restate();
  }

  get #size(): number {
    return Object.values(this.#tables).reduce((sum, { members }) => sum + members.size, 0);
  }

  async #restate(): Promise<void> {
    const tables = (Object.keys(this.#tables) as MemoryKind[]).map((of) => {
      const { nextId, members } = this.#tables[of];
      return { of, nextId, points: [...members.keys()], clusters: [...members.values()] };
    });
    const position = await this.#log.append({ kind: 'all', tables });
    this.#logged = this.#size;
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
