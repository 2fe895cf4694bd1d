import type { Comparer } from '../features/feature-type.ts';
import { type Classifier, openClassifier } from './classifier.ts';
import { classOf, keptClasses, maxClasses, pack, probabilityOf } from './distribution.ts';
import type { Evidence } from './evidence.ts';

/** A classifier with the bucketing that it was trained under, so that it can outlive its epoch's statistics. */
export interface FittedClassifier {
  features: { name: string; state: unknown; share: number }[];
  classifier: Classifier;
}

export const classColumns = ['agreement', 'logOdds'];

/** Compares points by the chance that they are of one class. */
export class ClassAgreement {
  readonly #anchor = new Float64Array(maxClasses);

  anchor(entries: ArrayLike<number>, at: number): void {
    this.#anchor.fill(0);
    for (let i = at; i < at + keptClasses; i++) this.#anchor[classOf(entries[i])] += probabilityOf(entries[i]);
  }

  /** Writes `classColumns`. Each product is exact, and so is their sum, so the order of a pair cannot matter. */
  compare(entries: ArrayLike<number>, at: number, out: Float32Array, column: number): void {
    let sum = 0;
    for (let i = at; i < at + keptClasses; i++) sum += this.#anchor[classOf(entries[i])] * probabilityOf(entries[i]);
    const agreement = Math.min(1, sum);
    out[column] = agreement;
    out[column + 1] = Math.log((agreement + 0.002) / (1.002 - agreement));
  }
}

export function classComparer<Value>(
  classifier: Classifier,
  evidenceOf: (value: Value, id: string) => Evidence,
): Comparer<Value> {
  const classify = openClassifier(classifier);
  const agreement = new ClassAgreement();
  const packed = new Uint16Array(keptClasses);
  return {
    columns: classColumns,
    native: { routine: 'class' },
    buckets() {},
    prepare(value, id, out) {
      const probabilities = classify(evidenceOf(value, id));
      if (!probabilities) return false;
      for (const entry of pack(probabilities, packed.fill(0))) out.u32(entry);
      return true;
    },
    anchor: ({ memory, at }) => agreement.anchor(memory.u32, at),
    compare: ({ memory, at }, out, column) => agreement.compare(memory.u32, at, out, column),
  };
}
