import type { Target } from '../../engine/epoch/generation.ts';
import { membersIn, type Selection, selectSlots } from '../../engine/points/listing.ts';
import { concatenate, type Lists } from '../../engine/points/lists.ts';
import type { Points } from '../../engine/points/points.ts';
import { type Query, slotsIn, withLabelFilter } from '../../engine/reading/query.ts';
import type { Reader } from '../../engine/reading/reader.ts';
import type { ModelName } from '../../engine/reading/scorers.ts';
import type { Snapshot } from '../../engine/state/snapshots.ts';
import { encode } from '../../engine/storage/codec.ts';
import type { Thread } from '../../engine/threads/thread.ts';
import { putObject } from '../nats/objects.ts';
import type { Node } from '../node.ts';
import { bareRecord, idOf, type PointBatch, unpack } from '../records.ts';
import { partName } from '../replica/checkpoint.ts';
import type { History } from '../replica/history.ts';
import { TransientError } from '../retry.ts';

/** A reply with points, or a part of a checkpoint, ends once it has this many words. */
const BATCH_WORDS = 2 ** 20;

/** What other nodes may ask of this one's shard. Each call is answered at the revision that it names. */
export class ShardService {
  readonly #node: Node;
  readonly #history: History;
  readonly #points: Points;

  constructor(node: Node) {
    this.#node = node;
    this.#history = node.history;
    this.#points = node.replica.state.points;
  }

  size(revision: number): Promise<number> {
    return this.#history.read(revision, ({ size }) => size);
  }

  /** The slot of each id or slot, or -1 for an unknown id, and the points that were found. It may stop before the last key. */
  find(revision: number, keys: (string | number)[], bare: boolean): Promise<{ slots: number[]; batch: PointBatch }> {
    return this.#history.read(revision, () => {
      const slots = keys.map((key) => (typeof key === 'number' ? key : this.#points.ids.find(key, revision)));
      if (!bare) slots.length = this.#fitting(slots);
      const found = slots.filter((slot) => slot >= 0);
      return { slots, batch: this.#batchOf(revision, found, bare) };
    });
  }

  /** At most `first` points, by the hash of their ids. */
  list(revision: number, selection: Selection, first: number): Promise<{ batch: PointBatch; more: boolean }> {
    return this.#history.read(revision, async (snapshot) => {
      const { slots, more } = await selectSlots(this.#points, snapshot, selection, first, BATCH_WORDS);
      return { batch: this.#batchOf(revision, slots), more };
    });
  }

  members(revision: number, page: number) {
    return this.#history.read(revision, ({ moment }) => membersIn(this.#points, moment, page));
  }

  /** This shard's best candidates for each record. */
  retrieve(revision: number, records: Uint32Array, query: Query, epoch?: number) {
    const filtered = () => withLabelFilter(query, this.#points.labels, revision);
    return this.#onReader([revision, epoch], records, (reader, { generation, moment }, targets) =>
      reader.call('retrieve', generation.shared.id, moment, targets, filtered()),
    );
  }

  /** Each record's best k among its list of this shard's candidates, and their points. Large ones come bare. */
  rank(revision: number, records: Uint32Array, query: Query, among: Lists, askedBare: boolean) {
    return this.#onReader([revision], records, async (reader, { generation, moment }, targets) => {
      const { rankings } = await reader.call('rank', generation.shared.id, moment, targets, query, among);
      const slots = slotsIn(rankings);
      const bare = askedBare || this.#fitting(slots) < slots.length;
      return { rankings, bare, batch: this.#batchOf(revision, slots, bare) };
    });
  }

  score(revision: number, records: Uint32Array, lists: Lists, model: ModelName, epoch: number) {
    return this.#onReader([revision, epoch], records, (reader, { generation }, targets) =>
      reader.call('scoreLists', generation.shared.id, targets, lists, model),
    );
  }

  /** Stores this shard's part of a checkpoint. */
  save(revision: number, folder: string): Promise<{ parts: number; bytes: number }> {
    const { table } = this.#points;
    return this.#history.read(revision, async ({ moment }) => {
      const slots = table.visibleSlots(moment);
      const saved = { parts: 0, bytes: 0 };
      for (let at = 0; at < slots.length; ) {
        const part: number[] = [];
        for (let words = 0; at < slots.length && words < BATCH_WORDS; words += table.recordOf(slots[at++]).length) {
          part.push(slots[at]);
        }
        const bytes = encode(this.#batchOf(revision, part));
        await putObject(this.#node.nats, partName(folder, saved.parts++), bytes);
        saved.bytes += bytes.length;
      }
      return saved;
    });
  }

  /** Resolves once the announced epoch is all but indexed here. */
  async prepare(revision: number): Promise<void> {
    await this.#history.reached(revision);
    await this.#node.replica.prepared();
  }

  /**
   * A record of one of this shard's points goes by its slot, so that a search leaves the point itself out. The
   * epoch may be the one that is announced.
   */
  #onReader<Result>(
    [revision, epoch]: [number, number?],
    records: Uint32Array,
    job: (reader: Thread<Reader>, snapshot: Snapshot, targets: Target[]) => Promise<Result>,
  ): Promise<Result> {
    return this.#history.read(revision, async (snapshot) => {
      const targets = unpack(records).map((record) => {
        const slot = this.#points.ids.find(idOf(record), revision);
        return slot < 0 ? record : slot;
      });
      const { replica } = this.#node;
      const run = (under: Snapshot) => replica.state.readers.run((reader) => job(reader, under, targets));
      if (epoch === undefined || epoch === snapshot.generation.shared.epoch.summary.number) return run(snapshot);
      if (!replica.state.next) await replica.catchUp();
      const result = await replica.state.next?.preview(snapshot, run);
      return result ?? Promise.reject(new TransientError(`a replica does not have epoch ${epoch}`));
    });
  }

  /** How many of these slots, from the first on, make one reply. */
  #fitting(slots: number[]): number {
    let count = 0;
    for (let words = 0; count < slots.length && words < BATCH_WORDS; count++) {
      if (slots[count] >= 0) words += this.#points.table.recordOf(slots[count]).length;
    }
    return count;
  }

  #batchOf(revision: number, slots: number[], bare = false): PointBatch {
    const { table, labels } = this.#points;
    const records = slots.map((slot) => (bare ? bareRecord(table.idOf(slot)) : table.recordOf(slot)));
    return { records: concatenate(records), labels: slots.map((slot) => labels.at(slot, revision)) };
  }
}
