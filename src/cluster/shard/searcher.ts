// A thread of a node's pool: the engine's reader, which can also do the two halves of a search apart.
import { Generation } from '../../engine/epoch/generation.ts';
import { Matches, NO_SLOT } from '../../engine/index/sparse-index.ts';
import { type Moment, PointTable, type SharedPointTable } from '../../engine/points/point-table.ts';
import { memoryFor, readValues } from '../../engine/points/record.ts';
import { type Query, retrievalFor, selectBest } from '../../engine/reading/query.ts';
import { createService as createReader, type Reader } from '../../engine/reading/reader.ts';
import { openScorer, type Scorer } from '../../engine/scoring/scorer.ts';
import type { CreateService } from '../../engine/threads/thread.ts';
import { Turns } from '../../engine/threads/turns.ts';
import { idOf, unpack } from '../records.ts';

/** A list of slots for each of some points. The i-th lies from `ends[i - 1]` (or 0) to `ends[i]`. */
export interface Lists {
  ends: Uint32Array;
  slots: Uint32Array;
}

/** Each list is in the index's order. */
export interface Retrieved extends Lists {
  dots: Uint32Array;
  hashes: Float64Array;
}

export interface Searcher extends Reader {
  /** `selves` has the slot of each record's own point, or -1. */
  retrieve(
    generation: number,
    moment: Moment,
    records: Uint32Array,
    selves: number[],
    query: Query,
  ): Promise<Retrieved>;
  /** The score of every entry, and the positions of each list's best k. */
  scoreLists(
    generation: number,
    records: Uint32Array,
    lists: Lists,
    how: { k: number; model: 'model' | 'duplicateModel' },
  ): Promise<{ scores: Float32Array; best: number[] }>;
}

interface Installed {
  generation: Generation;
  scorers: { model?: Scorer; duplicateModel?: Scorer };
}

export const createService: CreateService<Searcher, SharedPointTable> = async (sharedTable, emit) => {
  const reader = await createReader(sharedTable, emit);
  const table = new PointTable(sharedTable);
  const installed = new Map<number, Installed>();
  const matches = new Matches();
  const turns = new Turns();
  const using = <Result>(id: number, job: (found: Installed) => Result | Promise<Result>) =>
    turns.take(() => job(installed.get(id) as Installed));

  return {
    ...reader,
    async install(shared, features) {
      installed.set(shared.id, { generation: new Generation(shared, table, features), scorers: {} });
      await reader.install(shared, features);
    },
    async setFeatures(features) {
      for (const { generation } of installed.values()) generation.setFeatures(features);
      await reader.setFeatures(features);
    },
    async retire(id) {
      await using(id, ({ scorers }) => Promise.all(Object.values(scorers).map((scorer) => scorer.close())));
      installed.delete(id);
      await reader.retire(id);
    },
    retrieve: (id, moment, records, selves, query) =>
      using(id, ({ generation }) => {
        const retrieval = retrievalFor(query, generation);
        const [slots, dots]: number[][] = [[], []];
        const ends = Uint32Array.from(unpack(records), (record, i) => {
          const values = readValues(memoryFor(record), 0, generation.catalog);
          const embedding = generation.embedder.embed(idOf(record), values);
          generation.retrieve(embedding, selves[i] < 0 ? NO_SLOT : selves[i], moment, retrieval, matches);
          for (let n = 0; n < matches.count; n++) {
            slots.push(matches.slots[n]);
            dots.push(matches.dots[n]);
          }
          return slots.length;
        });
        const hashes = new Float64Array(slots.map((slot) => table.hashes.get(slot)));
        return { ends, slots: new Uint32Array(slots), dots: new Uint32Array(dots), hashes };
      }),
    scoreLists: (id, records, { ends, slots }, { k, model }) =>
      using(id, async ({ generation, scorers }) => {
        const { epoch } = generation.shared;
        scorers[model] ??= await openScorer(generation, epoch[model] ?? epoch.model);
        const starts = [0, ...ends];
        for (const [i, record] of unpack(records).entries()) {
          const count = ends[i] - starts[i];
          if (count === 0) continue;
          const others = generation.subjectsOf(slots.subarray(starts[i]), count);
          scorers[model].add(generation.subjectOf(record), others, count);
        }
        const scores = (await scorers[model].run()).slice(0, slots.length);
        const best = Array.from(k > 0 ? ends : [], (end, i) =>
          selectBest({ slots, dots: slots, scores, at: starts[i], count: end - starts[i] }, k, table),
        );
        return { scores, best: best.flat() };
      }),
  };
};
