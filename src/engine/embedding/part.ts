import type { Comparer } from '../features/feature-type.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import type { Values } from '../points/record.ts';

/** One thing that points are compared on: a feature, or something made from features. */
export interface Part {
  name: string;
  /**
   * - `feature`: a feature that the epoch was fitted with.
   * - `joined`: all text as one, or the words of texts and sets together.
   * - `codes`: the codes in all text.
   * - `field`: a feature as evidence that two points are one thing.
   * - `class`: the class that the labels suggest.
   * - `rule`: a feature's `ifSame`, `ifDifferent` or `ifNear`, which bound the score and have no columns.
   * - `late`: a feature that appeared after the fit. It has no columns, and counts only in the overall similarity.
   */
  kind: 'feature' | 'joined' | 'codes' | 'field' | 'class' | 'rule' | 'late';
  /** Null unless the kind is `feature` or `late`. */
  feature: NumberedFeature | null;
  comparer: Comparer;
  /** Its share of the embedding; 0 keeps it out. */
  share: number;
  /** For a comparer that derives its columns, the part from whose columns it does. */
  source?: Part;
  /** Undefined when the point has nothing for this part. */
  valueIn(values: Values): unknown;
}
