import { type IdfTable, rarityIn } from '../embedding/idf-table.ts';
import type { Part } from '../embedding/part.ts';
import type { Rarity, Side } from '../features/feature-type.ts';
import { WordWriter } from '../memory/word-writer.ts';
import type { Kernel } from '../options.ts';
import { findValue, type Values } from '../points/record.ts';
import { NativePairs, type Step } from './native-pairs.ts';
import { listOf, type Others, type Subject } from './subjects.ts';

/** In the overall similarity, a feature that only one of the two points has counts as this much of a mismatch. */
const ONE_SIDED = 0.2;

/** In the overall similarity. */
const shareOf = ({ feature, kind }: Part) => (feature || kind === 'joined' ? (feature?.share ?? 1) : 0);

/**
 * The numbers that the model sees for a pair. Column 0 is the overall similarity: the mean of the parts' own. Each part
 * then has a flag for being missing on either side, and its columns, which are 0 when it is.
 */
export class PairFeatures {
  readonly columns = ['similarity'];
  /** For each part that has columns, that of its missing flag. Its similarity is the next one. */
  readonly starts: number[] = [];
  readonly #parts: Part[];
  readonly #rarity: Rarity;
  readonly #writer = new WordWriter();
  readonly #unused: Float32Array;
  readonly #side: Side;
  /** Absent under the `typescript` kernel, and where some part has no routine in C++. */
  readonly #native: Record<'all' | 'evidence' | 'rules', NativePairs> | undefined;

  constructor(parts: Part[], rarities: IdfTable, kernel: Kernel = 'typescript') {
    this.#parts = parts;
    this.#rarity = rarityIn(rarities);
    for (const { name, comparer } of parts.filter(({ kind }) => kind !== 'late' && kind !== 'rule')) {
      this.starts.push(this.columns.length);
      this.columns.push(...['missing', ...comparer.columns].map((column) => `${name}.${column}`));
    }
    this.#unused = new Float32Array(Math.max(0, ...parts.map((part) => part.comparer.columns.length)) + 1);
    this.#side = { memory: this.#writer.memory, at: 0, record: this.#writer.memory, recordAt: 0 };
    if (kernel !== 'typescript' && parts.every(({ comparer }) => comparer.native)) this.#native = this.#plan(kernel);
  }

  /** For each field, the column of its level. Its rarity is in the next. */
  get levelColumns(): number[] {
    return this.#parts.flatMap(({ kind }, i) => (kind === 'field' ? this.starts[i] + 1 : []));
  }

  /** Where the columns of the evidence start and end. They lie side by side. */
  get evidenceSpan(): [start: number, end: number] {
    const levels = this.levelColumns;
    return levels.length === 0 ? [0, 0] : [levels[0] - 1, levels[levels.length - 1] + 2];
  }

  /**
   * A profile, good until the next call: its length in words, the number of parts, where each one's data starts (0 for
   * a missing one), and the data.
   */
  profile(id: string, values: Values): Uint32Array {
    const out = this.#writer;
    out.length = 0;
    out.reserve(2 + this.#parts.length);
    this.#parts.forEach((part, i) => {
      const value = part.source ? undefined : part.valueIn(values);
      const before = out.length;
      const start = out.reserve(before % 2) + (before % 2);
      const present = value !== undefined && part.comparer.prepare(value, id, out, this.#rarity);
      if (!present) out.length = before;
      out.memory.u32[2 + i] = present ? start : 0;
    });
    out.memory.u32[0] = out.length;
    out.memory.u32[1] = this.#parts.length;
    return out.words;
  }

  /**
   * Writes a row for the anchor with each of the first `count` others, from row `firstRow` of `out`. With
   * `evidenceOnly`, any column but the overall similarity and the evidence may be left at 0.
   */
  fill(anchor: Subject, others: Others, count: number, out: Float32Array, firstRow = 0, evidenceOnly = false): void {
    if (this.#native) this.#native[evidenceOnly ? 'evidence' : 'all'].run(anchor, others, count, out, firstRow);
    else this.#fillPlainly(anchor, listOf(others, count), count, out, firstRow);
  }

  /** Narrows each pair's `ruleColumns` in `bounds`, from row `firstRow`, to what the rules allow. */
  bound(anchor: Subject, others: Others, count: number, bounds: Float32Array, firstRow: number): void {
    if (this.#native) this.#native.rules.run(anchor, others, count, bounds, firstRow);
    else this.#boundPlainly(anchor, listOf(others, count), count, bounds, firstRow);
  }

  #plan(kernel: Kernel) {
    const steps = this.#parts.map((part, position) => ({
      ...part.comparer.native,
      part,
      position,
      column: this.starts[position] ?? -1,
      source: part.source ? this.starts[this.#parts.indexOf(part.source)] : -1,
      weight: shareOf(part),
    })) as Step[];
    const all = steps.filter(({ part }) => part.kind !== 'rule');
    const evidence = all
      .filter(({ part }) => part.kind !== 'codes' && part.kind !== 'class')
      .map((step): Step => (step.routine === 'text' ? { ...step, routine: 'textSimilarity' } : step));
    const rules = steps.filter(({ part }) => part.kind === 'rule');
    return {
      all: new NativePairs('fillPairs', kernel, all, this.columns.length),
      evidence: new NativePairs('fillPairs', kernel, evidence, this.columns.length),
      rules: new NativePairs('boundPairs', kernel, rules, 2),
    };
  }

  #fillPlainly(anchor: Subject, others: readonly Subject[], count: number, out: Float32Array, firstRow: number): void {
    const width = this.columns.length;
    const sums = new Float64Array(2 * count);
    const side = this.#side;
    out.fill(0, firstRow * width, (firstRow + count) * width);
    for (let i = 0; i < this.#parts.length; i++) {
      const part = this.#parts[i];
      const { comparer, kind, source } = part;
      if (kind === 'rule') continue;
      if (source) {
        this.#derive(part, this.starts[this.#parts.indexOf(source)], this.starts[i], out, firstRow, count);
        continue;
      }
      const late = kind === 'late';
      const weight = shareOf(part);
      const target = late ? this.#unused : out;
      const anchored = this.#locate(anchor, part, i);
      if (anchored) comparer.anchor(side);
      for (let row = 0; row < count; row++) {
        const column = late ? 0 : (firstRow + row) * width + this.starts[i];
        const present = this.#locate(others[row], part, i);
        if (anchored && present && comparer.compare(side, target, column + 1) !== false) {
          sums[2 * row] += weight * target[column + 1];
          sums[2 * row + 1] += weight;
        } else {
          target[column] = 1;
          if (anchored !== present) sums[2 * row + 1] += weight * ONE_SIDED;
        }
      }
    }
    for (let row = 0; row < count; row++) out[(firstRow + row) * width] = sums[2 * row] / (sums[2 * row + 1] || 1);
  }

  #boundPlainly(
    anchor: Subject,
    others: readonly Subject[],
    count: number,
    bounds: Float32Array,
    firstRow: number,
  ): void {
    for (const [i, part] of this.#parts.entries()) {
      if (part.kind !== 'rule' || !this.#locate(anchor, part, i)) continue;
      part.comparer.anchor(this.#side);
      for (let row = 0; row < count; row++) {
        if (this.#locate(others[row], part, i)) part.comparer.compare(this.#side, bounds, 2 * (firstRow + row));
      }
    }
  }

  #derive({ comparer }: Part, from: number, to: number, out: Float32Array, firstRow: number, count: number): void {
    const width = this.columns.length;
    for (let at = firstRow * width, end = at + count * width; at < end; at += width) {
      if (out[at + from] === 1) out[at + to] = 1;
      else comparer.derive?.(out, at + from + 1, at + to + 1);
    }
  }

  /** Points the side at a subject's data for a part, if it has any. */
  #locate({ profile, profileAt, record, recordAt }: Subject, { comparer, feature }: Part, position: number): boolean {
    const start = position < profile.u32[profileAt + 1] ? profile.u32[profileAt + 2 + position] : 0;
    if (start === 0) return false;
    const side = this.#side;
    side.memory = profile;
    side.at = profileAt + start;
    if (comparer.readsRecord && feature) {
      side.record = record;
      side.recordAt = findValue(record, recordAt, feature.number);
    }
    return true;
  }
}

/** Closes up the first `rows` rows of a matrix over a span of its columns, in place. Returns the new width. */
export function dropColumns(values: Float32Array, rows: number, width: number, [start, end]: [number, number]): number {
  const kept = width - (end - start);
  for (let row = 0; row < rows && kept < width; row++) {
    values.copyWithin(row * kept, row * width, row * width + start);
    values.copyWithin(row * kept + start, row * width + end, (row + 1) * width);
  }
  return kept;
}
