import { codeComparer } from '../features/codes.ts';
import type { Comparer } from '../features/feature-type.ts';
import { textComparison } from '../features/text.ts';
import { featureTypes } from '../features/types.ts';
import { hashText } from '../hash.ts';
import type { Kernel } from '../options.ts';
import type { Catalog, NumberedFeature } from '../points/catalog.ts';
import type { Values } from '../points/record.ts';
import { evidenceReader } from '../training/classes/evidence.ts';
import { classComparer, type FittedClassifier } from '../training/classes/part.ts';
import type { FittedFeature } from './epoch-data.ts';

/** One thing that points are compared on: a feature, or something made from several. */
export interface Part {
  name: string;
  /** Null for a part that is made from several features. */
  feature: NumberedFeature | null;
  comparer: Comparer;
  /** Its share of the embedding; 0 keeps it out. */
  share: number;
  /** A feature that appeared after the epoch was fitted. It has no columns, and counts only in the overall similarity. */
  late: boolean;
  /** Its first column is no similarity of the points themselves, so it is left out of the overall one. */
  aside?: boolean;
  /** Made from labels. */
  learned?: boolean;
  /** Undefined when the point has nothing for this part. */
  valueIn(values: Values): unknown;
}

const ALL_TEXT = '(text)';
const CODES = '(codes)';

export const CLASS_PART = '(class)';

/**
 * The fitted features by name, then all text joined, then its codes, then the guessed class, then the late features. New ones only ever
 * add to the end.
 */
export function bindParts(
  fitted: readonly FittedFeature[],
  catalog: Catalog,
  kernel: Kernel,
  classes: FittedClassifier | null = null,
): Part[] {
  const contextFor = (feature: NumberedFeature) => ({ feature, seed: hashText(feature.name) | 0, kernel });

  function bind(feature: NumberedFeature | undefined, known?: FittedFeature): Part[] {
    const comparison = feature && featureTypes[feature.type].comparison;
    if (!feature || !comparison) return [];
    const comparer = comparison.bind(known ? known.state : comparison.fit([], 0, feature), contextFor(feature));
    // Standing in for a missing value would change the points that were indexed before a late feature appeared.
    const absent = known && comparer.absent;
    const share = known?.share ?? feature.share ?? 1;
    return [
      {
        name: feature.name,
        feature,
        comparer,
        share,
        late: !known,
        valueIn: (values) => values[feature.number] ?? absent,
      },
    ];
  }

  const parts = fitted.flatMap((known) => bind(catalog.named(known.name), known));
  const texts = parts.flatMap(({ feature }) => (feature?.type === 'text' ? [feature.number] : []));
  const joinText = (values: Values) => texts.map((number) => values[number] ?? '').join(' ');
  if (texts.length > 1) {
    parts.push({
      name: ALL_TEXT,
      feature: null,
      comparer: textComparison.bind(
        textComparison.fit([], 0, { name: ALL_TEXT, type: 'text' }),
        contextFor({ name: ALL_TEXT, type: 'text', number: -1 }),
      ),
      share: 0,
      late: false,
      valueIn: joinText,
    });
  }
  if (texts.length > 0) {
    const comparer = codeComparer(hashText(CODES) | 0);
    parts.push({ name: CODES, feature: null, comparer, share: 0, late: false, aside: true, valueIn: joinText });
  }
  if (classes) {
    const read = evidenceReader(classes.features.flatMap((known) => bind(catalog.named(known.name), known)));
    const comparer = classComparer(classes.classifier, read);
    parts.push({
      name: CLASS_PART,
      feature: null,
      comparer,
      share: 0,
      late: false,
      aside: true,
      learned: true,
      valueIn: (values) => values,
    });
  }
  const names = new Set(fitted.map(({ name }) => name));
  return [...parts, ...catalog.features.flatMap((feature) => (names.has(feature.name) ? [] : bind(feature)))];
}
