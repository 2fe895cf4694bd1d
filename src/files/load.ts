import type { Feature } from '../engine/config.ts';
import type { Engine, JudgementInput, PointInput } from '../engine/engine.ts';
import { describe, KithError } from '../engine/errors.ts';
import { hashText } from '../engine/hash.ts';
import { BadRows } from './bad-rows.ts';
import { writeInBatches } from './batches.ts';
import type { ColumnOptions } from './columns.ts';
import type { Entry } from './entry.ts';
import { sourcesAt } from './folders.ts';
import type { KnownFeatures } from './layouts.ts';
import { mapPages } from './pages.ts';
import { readPairs } from './pair-file.ts';
import { PointFiles } from './point-files.ts';
import { fileError, formatPlace, type Table } from './row.ts';
import type { Source } from './source.ts';

/** The graph that files are loaded into. */
export interface LoadTarget extends KnownFeatures, Pick<Engine, 'upsertPoints' | 'judgePairs'> {
  empty: boolean;
  /** Takes the inferred types ahead of their first values. Without it, the graph infers them from the values. */
  declare?(features: Feature[]): void;
  /** For a graph that infers types itself: those that it has by now. */
  currentFeatures?(): Promise<readonly Feature[]>;
  /** Sees every row, good or bad, in order, and may change what is written for it. */
  review?(entry: Entry<PointInput>): Entry<PointInput>;
  /** Called once everything is written. */
  finish?(): Promise<void>;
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

/** A folder gives a source for each of its part files. */
export async function openSources(paths: readonly string[]): Promise<Source[]> {
  checkOneStdin(paths);
  return sourcesAt(paths);
}

function checkOneStdin(paths: readonly (string | undefined)[]): void {
  if (paths.filter((path) => path === '-').length > 1) throw fileError('stdin', 'can be read only once');
}

/** Loads points and then judgements. When it fails, the batches that `onProgress` was told of stay written. */
export async function loadFiles(
  paths: readonly string[],
  target: LoadTarget,
  options: LoadOptions,
): Promise<LoadReport> {
  const { pairs, signal, note } = options;
  checkOneStdin([...paths, pairs]);
  const [sources, pairSources] = [await openSources(paths), await openSources(pairs === undefined ? [] : [pairs])];
  const files = await PointFiles.survey(sources, target, options);
  for (const { name, columns } of target.keepsEveryRow && pairs === undefined ? [] : files.numbered) {
    if (!target.empty) {
      throw fileError(
        name,
        'has no id column, and row numbers serve as ids only in an empty store; name one with --id',
      );
    }
    const listed = columns.slice(0, 5).map(describe).join(', ') + (columns.length > 5 ? ', …' : '');
    const advice = `--id names one of its columns (${listed}), --header-line the line that has them, and --columns those of a file with no header`;
    note(`${name} has no id column, so its ids are its name and a row number; ${advice}`);
  }

  const ids = new IdTally();
  let [judgements, declared, compared] = [0, 0, 0];
  const progress = () => {
    options.onProgress?.({ points: ids.distinct, judgements }, files.fraction);
    signal?.throwIfAborted();
  };
  const badRows = await BadRows.open(options.skipBadRows);
  try {
    const points = {
      async write(items: PointInput[]) {
        const fresh = files.inferred.slice(declared);
        declared = files.inferred.length;
        if (fresh.length > 0) target.declare?.(fresh);
        const result = await target.upsertPoints(items);
        const unchecked = files.inferred.slice(compared, declared);
        compared = declared;
        if (unchecked.length > 0) compareTypes(unchecked, (await target.currentFeatures?.()) ?? [], note);
        return result;
      },
      onWritten(entries: Entry<PointInput>[]) {
        for (const entry of entries) ids.add(entry);
        progress();
      },
    };
    const reviewed = mapPages(files.entries(), (entries) => entries.map((entry) => target.review?.(entry) ?? entry));
    await writeInBatches(reviewed, points, badRows);
    for (const source of pairSources) {
      const entries = readPairs(source, { note, encoding: options.encoding });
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
  if (ids.firstClash) note(`${ids.firstClash}; if the files hold different things, --prefix-ids keeps their ids apart`);
  if (
    ids.distinct > 0 &&
    [...target.features, ...files.inferred].every(
      ({ name, type }) => type === 'payload' || name === target.source?.feature,
    )
  ) {
    const advice = files.hasLabels ? '; --no-label reads the column of labels as a feature' : '';
    note(`no column can be compared, so no point has a neighbor${advice}`);
  }
  if (badRows.count > 0 && ids.distinct + judgements === 0) {
    throw new KithError('BAD_USER_INPUT', `no row could be loaded; ${options.skipBadRows} has the reasons`);
  }
  await target.finish?.();
  return { points: ids.distinct, judgements, skipped: badRows.count };
}

/** A graph sees one batch when it infers a type, and so may choose otherwise than the survey did. */
function compareTypes(surveyed: Feature[], taken: readonly Feature[], note: LoadOptions['note']): void {
  for (const { name, type } of surveyed) {
    const other = taken.find((feature) => feature.name === name)?.type ?? type;
    if (other === type) continue;
    const advice = 'to settle it, give the graph a kith.json, which kith infer prints';
    note(`the graph took ${describe(name)} for ${other} from the first rows, but the files show ${type}; ${advice}`);
  }
}

class IdTally {
  distinct = 0;
  repeats = 0;
  firstRepeat = '';
  /** The first repeat that replaces a row of another file. */
  firstClash = '';
  // One Map holds at most 2^24 entries.
  readonly #seen = Array.from({ length: 16 }, () => new Map<string, Table>());

  add({ table, row, item }: Entry<PointInput>): void {
    const id = item?.id ?? '';
    const seen = this.#seen[hashText(id, 0) % this.#seen.length];
    const earlier = seen.get(id);
    if (!earlier) {
      seen.set(id, table);
      this.distinct++;
      return;
    }
    const place = () => `${formatPlace(table, row.line)}: the id ${describe(id)}`;
    if (this.repeats++ === 0) this.firstRepeat = `${place()} is repeated`;
    if (earlier.name !== table.name) this.firstClash ||= `${place()} replaces a row of ${earlier.name}`;
  }
}
