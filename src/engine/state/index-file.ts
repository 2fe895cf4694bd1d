// The thread that writes a generation's index and profiles to a file, or reads them back.
import { isDeepStrictEqual } from 'node:util';
import { digestOf, release } from '../epoch/basis.ts';
import { Generation, type SharedGeneration } from '../epoch/generation.ts';
import { INDEX_PARTS, type NativeIndex } from '../index/native-index.ts';
import { Matches } from '../index/sparse-index.ts';
import { WordWriter } from '../memory/word-writer.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import { type Moment, PointTable, type SharedPointTable } from '../points/point-table.ts';
import { readValues } from '../points/record.ts';
import { GONE, type SavedVersions, Versions } from '../points/versions.ts';
import { readChunks, writeChunks } from '../storage/chunk-file.ts';
import { Damage } from '../storage/page-file.ts';
import type { CreateService } from '../threads/thread.ts';

/** The generation must have a native index, and the moment must stay pinned. */
export interface IndexFileSetup {
  path: string;
  table: SharedPointTable;
  generation: SharedGeneration;
  features: readonly NumberedFeature[];
  moment: Moment;
}

/** The slots that the file lacked, and how many of its points are gone. With a fault, the generation is left empty. */
export type Loaded = { lacking: Uint32Array; gone: number; fault?: string };

export interface IndexFile {
  save(): Promise<void>;
  /** For an empty generation. */
  load(): Promise<Loaded>;
}

/** A file has a header, then chunks of profiles, and then the parts of the index. */
interface Header {
  basis: string;
  versions: SavedVersions;
}
type Chunk = { slots: Uint32Array; profiles: Uint32Array } | { part: number; words: Uint32Array };

/** Names the layout of profiles and postings, and what goes into them. Raise it with any change to those. */
const LAYOUT = 1;
const WORDS_A_CHUNK = 2 ** 19;
/** This many points are worked out afresh, in case they depend on something that the basis does not name. */
const SPOT_CHECKS = 32;

function basisOf({ shared, catalog }: Generation): string {
  return JSON.stringify([release(), LAYOUT, process.versions.unicode, digestOf(shared.epoch), catalog.features]);
}

function* profilesOf(generation: Generation, slots: Uint32Array): Generator<Chunk> {
  const chunk = new WordWriter();
  for (let from = 0, to = 0; from < slots.length; from = to) {
    for (chunk.length = 0; to < slots.length && chunk.length < WORDS_A_CHUNK; to++) {
      const { profile, profileAt } = generation.subjectOf(slots[to]);
      const [source, at] = [profile.u32, chunk.reserve(profile.u32[profileAt])];
      for (let i = at, words = chunk.memory.u32; i < chunk.length; i++) words[i] = source[profileAt + i - at];
    }
    yield { slots: slots.subarray(from, to), profiles: chunk.words };
  }
}

/** Whether the slot's postings and profile do what fresh ones would. */
function isSound(generation: Generation, slot: number, { slots }: Moment): boolean {
  const { table, pairs } = generation;
  const values = readValues(table.memoryOf(slot), table.startOf(slot), generation.catalog);
  const postings = generation.postingsOf(table.idOf(slot), values);
  const square = postings.weights.subarray(0, postings.size).reduce((sum, weight) => sum + weight * weight, 0);
  const [floors, found] = [new Uint16Array(64 * Math.ceil(slots / 64)).fill(0xffff), new Matches()];
  floors[slot] = 1;
  generation.index.reach(postings, floors, found);
  const dot = found.dots[found.slots.subarray(0, found.count).indexOf(slot)] ?? 0;
  const fresh = generation.subjectOf(table.recordOf(slot));
  const [stored, expected] = [generation.subjectOf(slot), fresh].map((other) => {
    const row = new Float32Array(pairs.columns.length);
    pairs.fill(fresh, [other], 1, row);
    return row;
  });
  return dot === square && isDeepStrictEqual(stored, expected);
}

export const createService: CreateService<IndexFile, IndexFileSetup> = (setup) => {
  const { path, moment } = setup;
  const generation = new Generation(setup.generation, new PointTable(setup.table), setup.features);
  const index = generation.index as NativeIndex;
  const slots = generation.table.visibleSlots(moment);

  function* contents(): Generator<Header | Chunk> {
    yield { basis: basisOf(generation), versions: new Versions(generation.table, slots).saved };
    yield* profilesOf(generation, slots);
    const kept = new Uint8Array(moment.slots);
    for (const slot of slots) kept[slot] = 1;
    let part = 0;
    for (const words of index.save(kept)) yield { part: part++, words };
  }

  async function read(): Promise<Loaded> {
    let [matched, parts]: [ReturnType<Versions['match']> | undefined, number] = [undefined, 0];
    for await (const value of readChunks(path) as AsyncIterable<Header | Chunk>) {
      if (!matched) {
        if ((value as Header).basis !== basisOf(generation)) return { lacking: slots, gone: 0 };
        matched = new Versions(generation.table, slots).match((value as Header).versions);
      } else if ('part' in value) {
        index.load(value.part, value.words, matched.slotOf, moment.slots);
        parts++;
      } else if ('profiles' in value) {
        for (let i = 0, at = 0; i < value.slots.length; i++, at += value.profiles[at]) {
          const slot = matched.slotOf[value.slots[i]];
          if (slot !== GONE) generation.setProfile(slot, value.profiles.subarray(at, at + value.profiles[at]));
        }
      }
    }
    if (!matched || parts !== INDEX_PARTS) throw new Damage('it lacks a part');
    const found = matched.slotOf.filter((slot) => slot !== GONE);
    const chosen = found.filter((_, i) => i % Math.ceil(found.length / SPOT_CHECKS) === 0);
    if (!chosen.every((slot) => isSound(generation, slot, moment))) throw new Error('it differs from a fresh one');
    return { lacking: matched.added, gone: matched.gone };
  }

  return {
    save: () => writeChunks(path, contents()),
    load: () =>
      read().catch((error) => {
        index.remove(slots);
        for (const slot of slots) generation.forget(slot);
        return {
          lacking: slots,
          gone: 0,
          fault: `${error instanceof Damage ? 'is damaged' : 'cannot be used'}: ${error.message}`,
        };
      }),
  };
};
