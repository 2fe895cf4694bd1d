// A worker thread's source of candidates, when they may lie on any shard.
import assert from 'node:assert/strict';
import type { Generation } from '../../engine/epoch/generation.ts';
import { concatenate, type Lists, startOf } from '../../engine/points/lists.ts';
import type { Moment } from '../../engine/points/point-table.ts';
import { type Query, queriesIn, type Scored } from '../../engine/reading/query.ts';
import type { ModelName } from '../../engine/reading/scorers.ts';
import { inPieces } from '../../engine/threads/pieces.ts';
import { keptFor } from '../../engine/tracking/candidate-lists.ts';
import type { CandidateSource, CreateSource, Owners, PointChanges, Written } from '../../engine/tracking/source.ts';
import type { Remote } from '../nats/calls.ts';
import { unpack } from '../records.ts';
import { RemotePoints } from './remote-points.ts';
import type { ShardedView } from './view.ts';

/** A search goes out in pieces of about this many candidates. With two under way, the shards need not wait for each other. */
const PAIRS_A_PIECE = 12_000;
const PIECES_AT_ONCE = 2;

class RemoteSource implements CandidateSource {
  readonly #points = new RemotePoints();
  readonly table = this.#points.table;
  readonly #generation: Generation;
  readonly #epoch: number;
  readonly #view: Remote<ShardedView>;

  constructor(generation: Generation, view: Remote<ShardedView>) {
    this.#generation = generation;
    this.#epoch = generation.shared.epoch.summary.number;
    this.#view = view;
  }

  get remembered(): number {
    return this.#points.size;
  }

  async search(wanted: number[], owners: Owners, _: Moment, receive: (owner: number, found: Scored) => void) {
    for (const [asked, alike] of byQuery(wanted, owners)) {
      const query = { ...asked, candidates: keptFor(asked.candidates) };
      await inPieces(alike.length, queriesIn(PAIRS_A_PIECE, query), PIECES_AT_ONCE, async (from, to) => {
        const records = this.#recordsOf(alike.slice(from, to).map(owners.targetOf));
        const lists = await this.#view.call('candidates', records, query, this.#epoch);
        const [scores, slots] = await Promise.all([
          this.#view.call('scores', records, lists, owners.model, this.#epoch),
          this.#slotsOf(lists.slots),
        ]);
        for (const [i, end] of lists.ends.entries()) {
          const at = startOf(lists, i);
          receive(alike[from + i], { slots, dots: lists.dots, scores, at, count: end - at });
        }
      });
    }
  }

  score(points: Uint32Array, { ends, slots }: Lists, model: ModelName): Promise<Float32Array> {
    const handles = slots.map((slot) => this.handleOf(slot));
    return this.#view.call('scores', this.#recordsOf([...points]), { ends, slots: handles }, model, this.#epoch);
  }

  async apply<Result>(changes: PointChanges, task: (written: Written) => Promise<Result>): Promise<Result> {
    const points = this.#points;
    const keep = (handles: Uint32Array, packed: Uint32Array = new Uint32Array(0)) =>
      Uint32Array.from(unpack(packed), (record, i) => points.set(handles[i], record));
    const [removed, added] = [keep(changes.left, changes.records?.left), keep(changes.joined, changes.records?.joined)];
    const result = await task({
      removed,
      added,
      subjectOf: (slot) => this.#generation.subjectOf(this.table.recordOf(slot)),
    });
    for (const slot of removed) points.delete(slot);
    for (const slot of added) points.dropFeatures(slot);
    return result;
  }

  handleOf(slot: number): number {
    return this.#points.handleOf(slot);
  }

  #recordsOf(targets: (number | Uint32Array)[]): Uint32Array {
    const { table } = this.#generation;
    return concatenate(targets.map((target) => (typeof target === 'number' ? table.recordOf(target) : target)));
  }

  /** A point's id is fetched once, when its handle is first met. */
  async #slotsOf(handles: Uint32Array): Promise<Uint32Array> {
    const points = this.#points;
    const unknown = [...new Set(handles.filter((handle) => points.slotOf(handle) < 0))];
    for (const point of unknown.length > 0 ? await this.#view.call('find', unknown, true) : []) {
      assert(point, 'a shard has every point that it offered at this revision');
      points.set(point.handle, point.record);
    }
    return handles.map((handle) => points.slotOf(handle));
  }
}

/** Owners with equal queries share their calls to the shards. */
function byQuery(wanted: number[], owners: Owners): Iterable<[Query, number[]]> {
  const keys = new Map<Query, string>();
  const groups = new Map<string, [Query, number[]]>();
  for (const owner of wanted) {
    const query = owners.queryOf(owner);
    const key =
      keys.get(query) ?? JSON.stringify(query, (_, value) => (typeof value === 'number' ? String(value) : value));
    keys.set(query, key);
    if (!groups.get(key)?.[1].push(owner)) groups.set(key, [query, [owner]]);
  }
  return groups.values();
}

export const createSource: CreateSource = (generation, _, host) => {
  const call = (method: string, ...args: unknown[]) => host.call('askView', method, ...args);
  return new RemoteSource(generation, { call } as Remote<ShardedView>);
};
