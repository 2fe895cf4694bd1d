import type { Condition } from '../../engine/engine.ts';
import { compileFilter } from '../../engine/points/filter.ts';
import type { Query } from '../../engine/reading/query.ts';
import type { ModelName } from '../../engine/reading/scorers.ts';
import { Pacer } from '../../engine/threads/pacer.ts';
import type { Pool } from '../../engine/threads/pool.ts';
import { encode } from '../nats/codec.ts';
import type { Nats } from '../nats/connection.ts';
import { putObject } from '../nats/objects.ts';
import { bareRecord, idOf, type Parcel, toParcel, unpack } from '../records.ts';
import { partName } from '../replica/checkpoint.ts';
import type { History } from '../replica/history.ts';
import type { Replica } from '../replica/replica.ts';
import type { Lists, Retrieved, Searcher } from './searcher.ts';

/** Which points to list. */
export interface Selection {
  after: string | null;
  where?: Condition[];
  labelled?: boolean;
  /** Leaves the features out. */
  bare?: boolean;
}

/** A page of points, or a part of a checkpoint, ends once it has this many words. */
const PARCEL_WORDS = 2 ** 20;

/** What other nodes may ask of this one's shard. Each call is answered at the revision that it names. */
export class ShardService {
  readonly #replica: Replica;
  readonly #history: History;
  readonly #searchers: Pool<Searcher>;
  readonly #nats: Nats;

  constructor(replica: Replica, history: History, searchers: Pool<Searcher>, nats: Nats) {
    this.#replica = replica;
    this.#history = history;
    this.#searchers = searchers;
    this.#nats = nats;
  }

  size(revision: number): Promise<number> {
    return this.#history.read(revision, ({ size }) => size);
  }

  /** Those of the ids that name a point. */
  points(revision: number, ids: string[]): Promise<Parcel> {
    return this.#history.read(revision, () =>
      this.#parcelOf(
        revision,
        this.#slotsOf(ids, revision).filter((slot) => slot >= 0),
      ),
    );
  }

  /** At most `first` points, by the hash of their ids. */
  list(revision: number, selection: Selection, first: number): Promise<{ parcel: Parcel; more: boolean }> {
    const { ids, table, labels } = this.#replica.state.points;
    return this.#history.read(revision, async ({ catalog }) => {
      const accept = compileFilter(selection.where ?? [], catalog, table);
      const slots: number[] = [];
      const pacer = new Pacer();
      let words = 0;
      for (const slot of ids.inOrder(revision, selection.after)) {
        if (pacer.due) await pacer.pause();
        if ((selection.labelled && labels.at(slot, revision) === null) || (accept && !accept(slot))) continue;
        slots.push(slot);
        words += table.recordOf(slot).length;
        if (slots.length === first || words >= PARCEL_WORDS) break;
      }
      return {
        parcel: this.#parcelOf(revision, slots, selection.bare),
        more: slots.length === first || words >= PARCEL_WORDS,
      };
    });
  }

  /** This shard's best candidates for each record. The slots mean something to this replica only. */
  retrieve(revision: number, records: Uint32Array, query: Query): Promise<Retrieved> {
    return this.#history.read(revision, ({ generation, moment }) => {
      const selves = this.#slotsOf(unpack(records).map(idOf), revision);
      return this.#searchers.run((thread) =>
        thread.call('retrieve', generation.shared.id, moment, records, selves, query),
      );
    });
  }

  /** The scores of retrieved slots, with the points of each list's best k and their positions. */
  rank(revision: number, records: Uint32Array, lists: Lists, k: number) {
    return this.#history.read(revision, async ({ generation }) => {
      const { scores, best } = await this.#score(generation.shared.id, records, lists, { k, model: 'model' });
      return {
        scores,
        best,
        parcel: this.#parcelOf(
          revision,
          best.map((position) => lists.slots[position]),
        ),
      };
    });
  }

  /** The scores and the ids of retrieved slots. */
  identify(revision: number, records: Uint32Array, lists: Lists, model: ModelName) {
    const { table } = this.#replica.state.points;
    return this.#history.read(revision, async ({ generation }) => {
      const { scores } = await this.#score(generation.shared.id, records, lists, { k: 0, model });
      return { scores, ids: Array.from(lists.slots, (slot) => table.idOf(slot)) };
    });
  }

  /** Each record against its list of ids. */
  score(
    revision: number,
    records: Uint32Array,
    ends: Uint32Array,
    ids: string[],
    model: ModelName,
  ): Promise<Float32Array> {
    return this.#history.read(revision, async ({ generation }) => {
      const lists = { ends, slots: new Uint32Array(this.#slotsOf(ids, revision)) };
      return (await this.#score(generation.shared.id, records, lists, { k: 0, model })).scores;
    });
  }

  /** Stores this shard's part of a checkpoint. */
  save(revision: number, folder: string): Promise<{ parts: number; bytes: number }> {
    const { table } = this.#replica.state.points;
    return this.#history.read(revision, async ({ moment }) => {
      const slots = table.visibleSlots(moment);
      const saved = { parts: 0, bytes: 0 };
      for (let at = 0; at < slots.length; ) {
        const part: number[] = [];
        for (let words = 0; at < slots.length && words < PARCEL_WORDS; words += table.recordOf(slots[at++]).length) {
          part.push(slots[at]);
        }
        const bytes = encode(this.#parcelOf(revision, part));
        await putObject(this.#nats, partName(folder, saved.parts++), bytes);
        saved.bytes += bytes.length;
      }
      return saved;
    });
  }

  /** Resolves once the announced epoch is all but indexed here. */
  async prepare(revision: number): Promise<void> {
    await this.#history.reached(revision);
    await this.#replica.prepared();
  }

  #score(...request: Parameters<Searcher['scoreLists']>) {
    return this.#searchers.run((thread) => thread.call('scoreLists', ...request));
  }

  #slotsOf(ids: string[], revision: number): number[] {
    return ids.map((id) => this.#replica.state.points.ids.find(id, revision));
  }

  #parcelOf(revision: number, slots: number[], bare = false): Parcel {
    const { table, labels } = this.#replica.state.points;
    const recordOf = (slot: number) => (bare ? bareRecord(table.idOf(slot)) : table.recordOf(slot));
    return toParcel(slots.map((slot) => ({ record: recordOf(slot), label: labels.at(slot, revision) })));
  }
}
