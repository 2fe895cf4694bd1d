import { openClassifier } from '../classes/classifier.ts';
import { keptClasses, maxClasses, pack } from '../classes/distribution.ts';
import { evidenceReader } from '../classes/evidence.ts';
import { ClassAgreement, classColumns, type FittedClassifier } from '../classes/part.ts';
import type { EpochData } from '../epoch/epoch-data.ts';
import type { Matrix } from '../learners/examples.ts';
import type { Values } from '../points/record.ts';
import { fitClassifier } from './class-fit.ts';
import { groupByLabel } from './supervision.ts';
import type { Workbench } from './workbench.ts';

const MOST_LABELS = 20_000;
const FEWEST_LABELS = 20;

/** A missing flag, and then `classColumns`. */
export const classWidth = 1 + classColumns.length;

export interface ClassGuesses {
  fitted: FittedClassifier;
  /** Writes the last `classWidth` columns of each pair's row, as they would be if neither point's label were known. */
  fill(pairs: readonly { a: number; b: number; partial?: Values }[], matrix: Matrix): void;
}

function packed(probabilities: Float64Array | null | undefined): Uint16Array | null {
  return probabilities ? pack(probabilities, new Uint16Array(keptClasses)) : null;
}

/** Fits the classifier to the commonest classes. Null when the labels are too few for one. */
export function guessClasses(bench: Workbench, { features }: EpochData): ClassGuesses | null {
  const { corpus } = bench;
  const groups = [...groupByLabel(corpus)].filter(([, group]) => group.length > 1);
  const commonest = groups.sort(([, a], [, b]) => b.length - a.length).slice(0, maxClasses);
  const numbers = new Map(commonest.map(([label], number) => [label, number]));
  const numberOf = (slot: number) => numbers.get(corpus.labels.get(slot) ?? '') ?? -1;
  const taught = new Set(bench.slots.filter((slot) => numberOf(slot) >= 0).subarray(0, MOST_LABELS));
  if (numbers.size < 2 || taught.size < FEWEST_LABELS) return null;

  const linked = bench.parts.some(({ feature }) => feature?.type === 'links');
  const slots = linked ? Array.from(bench.slots) : [...taught];
  const read = evidenceReader(bench.parts);
  const evidenceOf = (slot: number) => read(corpus.valuesOf(slot), corpus.table.idOf(slot));
  const labels = Int32Array.from(slots, (slot) => (taught.has(slot) ? numberOf(slot) : -1));
  const result = fitClassifier(bench, { slots, labels, classes: numbers.size });
  if (!result) return null;

  const classify = openClassifier(result.classifier);
  const guesses = new Map<number, Uint16Array | null>();
  function guessOf(slot: number): Uint16Array | null {
    if (!guesses.has(slot))
      guesses.set(slot, packed(taught.has(slot) ? result?.heldOut.get(slot) : classify(evidenceOf(slot))));
    return guesses.get(slot) ?? null;
  }

  return {
    fitted: { features, classifier: result.classifier },
    fill(pairs, { width, values }) {
      const agreement = new ClassAgreement();
      for (const [row, { a, b, partial }] of pairs.entries()) {
        const [first, second, column] = [
          partial ? packed(classify(read(partial, ''))) : guessOf(a),
          guessOf(b),
          (row + 1) * width - classWidth,
        ];
        values[column] = first && second ? 0 : 1;
        if (!first || !second) continue;
        agreement.anchor(first, 0);
        agreement.compare(second, 0, values, column + 1);
      }
    },
  };
}
