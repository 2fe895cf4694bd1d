import { existsSync } from 'node:fs';
import type { Config } from '../config.ts';
import { digestOf, release } from '../epoch/basis.ts';
import type { EpochData } from '../epoch/epoch-data.ts';
import type { Moment } from '../points/point-table.ts';
import { type SavedVersions, Versions } from '../points/versions.ts';
import { loadRuntime } from '../scoring/runtime.ts';
import { readChunks, writeChunks } from '../storage/chunk-file.ts';
import { Damage } from '../storage/page-file.ts';
import { LAYOUT } from '../tracking/candidate-lists.ts';
import type { PointChanges } from '../tracking/source.ts';
import type { SavedEdgeLists } from './edge-lists.ts';
import type { EdgeQueue } from './edge-queue.ts';

/** All that the lists depend on, apart from the points. Each key is how a warning names it. */
type Basis = Record<'release of Kith' | 'scoring runtime' | '`graph` configuration' | 'epoch', string>;

/** The file's first value. Lists follow. */
interface Header {
  basis: Basis;
  versions: SavedVersions;
}

/** The lists are stored again once this share of the points has been written: while serving, and when closing. */
const [SAVE_SHARE, CLOSING_SHARE] = [0.01, 0.001];
/** Edges wait while the lists are written, so that gets no more than this share of the time. */
const TIME_SHARE = 0.005;
/** This many stored lists are searched for again, in case they depend on something that the basis does not name. */
const SPOT_CHECKS = 32;

function basisOf(epoch: EpochData, { k, candidates, duplicateThreshold }: Config['graph']): Basis {
  return {
    'release of Kith': `${release()} ${LAYOUT}`,
    'scoring runtime': `${loadRuntime().env.versions.common} ${process.arch}`,
    '`graph` configuration': `${k} ${candidates} ${duplicateThreshold}`,
    epoch: digestOf(epoch),
  };
}

/**
 * The serving lists, kept in a file beside the store. Lists depend only on the points and the epoch, so a file of any age
 * can catch up. It is only a cache: whatever is wrong with it costs a warning and a rebuild.
 */
export class StoredGraph {
  readonly #path: string;
  readonly #settings: Config['graph'];
  readonly #warn: (message: string) => void;
  /** `unsaved` counts the versions that came or went since the file was written. */
  #following: { queue: EdgeQueue; versions: Versions; size: number; unsaved: number } | undefined;
  #restUntil = 0;
  #failing = false;

  constructor(path: string, settings: Config['graph'], warn: (message: string) => void) {
    this.#path = path;
    this.#settings = settings;
    this.#warn = warn;
  }

  /** Keeps these lists from now on. They account for exactly the points of this moment. */
  follow(queue: EdgeQueue, moment: Moment) {
    const { table } = queue.workspace.generation;
    const slots = table.visibleSlots(moment);
    this.#following = { queue, versions: new Versions(table, slots), size: slots.length, unsaved: slots.length };
    return this.#following;
  }

  /** For lists that are no longer exact. The file stays as it is. */
  forget(): void {
    this.#following = undefined;
  }

  /** For changes that the lists have taken in. */
  note({ left, joined }: PointChanges): void {
    if (!this.#following) return;
    this.#following.versions.change(left, joined);
    this.#following.size += joined.length - left.length;
    this.#following.unsaved += Math.max(left.length, joined.length);
  }

  /** Fills empty lists from the file, catches them up, and follows them. Spoilt lists must be thrown away. */
  async resume(queue: EdgeQueue, moment: Moment): Promise<'resumed' | 'absent' | 'spoilt'> {
    if (!existsSync(this.#path)) return 'absent';
    const fault = await this.#load(queue, moment).catch((error) => {
      if (error instanceof Damage) return `is damaged: ${error.message}`;
      return `cannot be read: ${error.message}`;
    });
    if (fault === null) return 'resumed';
    this.#warn(`The stored live graph ${this.#path} ${fault}. It will be rebuilt; no point is lost.`);
    return 'spoilt';
  }

  async saveIfDue(): Promise<void> {
    if (performance.now() >= this.#restUntil) await this.#save(SAVE_SHARE);
  }

  saveAtClose(): Promise<void> {
    return this.#save(CLOSING_SHARE);
  }

  /** Returns what is wrong with the file, if anything. */
  async #load(queue: EdgeQueue, moment: Moment): Promise<string | null> {
    const following = this.follow(queue, moment);
    const basis = basisOf(queue.workspace.generation.shared.epoch, this.#settings);
    let matched: ReturnType<Versions['match']> | undefined;
    for await (const value of readChunks(this.#path)) {
      if (matched) {
        await queue.lists.load(value as SavedEdgeLists, matched.slotOf);
        continue;
      }
      const header = value as Header;
      const other = (Object.keys(basis) as (keyof Basis)[]).find((key) => header.basis?.[key] !== basis[key]);
      if (other) return `was made under another ${other}`;
      matched = following.versions.match(header.versions);
    }
    if (!matched) throw new Damage('it is empty');
    const { added, gone } = matched;
    if (!(await queue.advance({ left: new Uint32Array(0), joined: added }, following.size))) return 'is too far behind';
    queue.restate(moment);
    if (!(await queue.lists.spotCheck(SPOT_CHECKS, moment))) return 'differs from a fresh search';
    const lacking = following.size - queue.lists.size;
    following.unsaved = Math.max(gone, lacking);
    return null;
  }

  async #save(share: number): Promise<void> {
    const following = this.#following;
    if (!following || following.unsaved <= share * following.size) return;
    const { queue, versions } = following;
    const started = performance.now();
    const basis = basisOf(queue.workspace.generation.shared.epoch, this.#settings);
    function* values(): Generator<Header | SavedEdgeLists> {
      yield { basis, versions: versions.saved };
      yield* queue.lists.save();
    }
    try {
      await writeChunks(this.#path, values());
      following.unsaved = 0;
      this.#failing = false;
    } catch (error) {
      if (!this.#failing) this.#warn(`The live graph could not be stored: ${(error as Error).message}`);
      this.#failing = true;
    }
    this.#restUntil = started + (performance.now() - started) / TIME_SHARE;
  }
}
