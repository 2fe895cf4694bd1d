import type { Feature } from '../engine/config.ts';
import type { Engine, JudgementInput, PointInput } from '../engine/engine.ts';
import { describe, KithError } from '../engine/errors.ts';
import { hashText } from '../engine/hash.ts';
import { BadRows } from './bad-rows.ts';
import { writeInBatches } from './batches.ts';
import type { ColumnOptions } from './columns.ts';
import type { Entry } from './entry.ts';
import { readPairs } from './pair-file.ts';
import { type KnownFeatures, PointFiles } from './point-files.ts';
import { fileError, formatPlace } from './row.ts';
import { Source } from './source.ts';

/** The graph that files are loaded into. */
export interface LoadTarget extends KnownFeatures, Pick<Engine, 'upsertPoints' | 'judgePairs'> {
  empty: boolean;
  /** Takes the inferred types ahead of their first values. Without it, the graph infers them from the values. */
  declare?(features: Feature[]): void;
}

export interface LoadOptions extends ColumnOptions {
  /** A file of judgements, loaded after the points. */
  pairs?: string;
  /** Where to list the rows that cannot be loaded. Without it, the first of them stops the load. */
  skipBadRows?: string;
  signal?: AbortSignal;
  /** Told after each batch. */
  onProgress?(written: { points: number; judgements: number }, fraction: number): void;
}

export interface LoadReport {
  /** Distinct ids. */
  points: number;
  judgements: number;
  skipped: number;
}

export async function openSources(paths: readonly string[]): Promise<Source[]> {
  if (paths.filter((path) => path === '-').length > 1) throw fileError('stdin', 'can be read only once');
  return Promise.all(paths.map((path) => Source.open(path)));
}

/** Loads points and then judgements. When it fails, the batches that `onProgress` was told of stay written. */
export async function loadFiles(
  paths: readonly string[],
  target: LoadTarget,
  options: LoadOptions,
): Promise<LoadReport> {
  const { pairs, signal, note } = options;
  const sources = await openSources(pairs === undefined ? paths : [...paths, pairs]);
  const files = await PointFiles.survey(sources.slice(0, paths.length), target, options);
  for (const name of files.numbered) {
    if (!target.empty) {
      throw fileError(
        name,
        'has no id column, and row numbers serve as ids only in an empty store; name one with --id',
      );
    }
    note(`${name} has no id column, so its ids are its name and a row number; --id names a column`);
  }

  const ids = new IdTally();
  let [judgements, declared] = [0, 0];
  const progress = () => {
    options.onProgress?.({ points: ids.distinct, judgements }, files.fraction);
    signal?.throwIfAborted();
  };
  const badRows = await BadRows.open(options.skipBadRows);
  try {
    const points = {
      write(items: PointInput[]) {
        if (declared < files.inferred.length) target.declare?.(files.inferred.slice(declared));
        declared = files.inferred.length;
        return target.upsertPoints(items);
      },
      onWritten(entries: Entry<PointInput>[]) {
        for (const entry of entries) ids.add(entry);
        progress();
      },
    };
    await writeInBatches(files.entries(), points, badRows);
    if (pairs !== undefined) {
      const entries = readPairs(sources[paths.length], { note, encoding: options.encoding });
      const onWritten = (written: Entry<unknown>[]) => {
        judgements += written.length;
        progress();
      };
      await writeInBatches<JudgementInput>(entries, { write: (items) => target.judgePairs(items), onWritten }, badRows);
    }
  } finally {
    await badRows.close();
  }
  if (ids.repeats > 0)
    note(`${ids.firstRepeat}; duplicate ids in all: ${ids.repeats}, and the last row with an id wins`);
  if (badRows.count > 0 && ids.distinct + judgements === 0) {
    throw new KithError('BAD_USER_INPUT', `no row could be loaded; ${options.skipBadRows} has the reasons`);
  }
  return { points: ids.distinct, judgements, skipped: badRows.count };
}

class IdTally {
  distinct = 0;
  repeats = 0;
  firstRepeat = '';
  // One Set holds at most 2^24 entries.
  readonly #seen = Array.from({ length: 16 }, () => new Set<string>());

  add({ table, row, item }: Entry<PointInput>): void {
    const id = item?.id ?? '';
    const seen = this.#seen[hashText(id, 0) % this.#seen.length];
    if (!seen.has(id)) {
      seen.add(id);
      this.distinct++;
    } else if (this.repeats++ === 0) {
      this.firstRepeat = `${formatPlace(table, row.line)}: the id ${describe(id)} is repeated`;
    }
  }
}
