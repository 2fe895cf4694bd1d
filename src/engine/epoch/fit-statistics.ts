import { CountTable } from '../embedding/count-table.ts';
import { fitIdfTable, plainIdf } from '../embedding/idf-table.ts';
import { featureTypes } from '../features/types.ts';
import { compareIds } from '../hash.ts';
import { findValue, readValue } from '../points/record.ts';
import { defaultModel } from '../scoring/default-model.ts';
import { PairFeatures } from '../scoring/pair-features.ts';
import type { Corpus } from './corpus.ts';
import { type EpochData, type FittedFeature, fingerprintOf } from './epoch-data.ts';
import { bindParts } from './parts.ts';

/** Says how far a stage has come. It throws when the fit has been called off, so long loops must call it often. */
export type Report = (stage: string, fraction: number) => void;

/** Buckets and terms are counted on at most this many points, and a feature's state is fitted on this many values. */
export const MOST_COUNTED = 400_000;
const MOST_SAMPLED = 20_000;

/** The part of an epoch that needs no training: bucketing, the IDF tables and the filters, with the default model. */
export function fitStatistics(corpus: Corpus, report: Report): EpochData {
  const { config } = corpus;
  const features = fitFeatures(corpus);
  const parts = bindParts(features, corpus.catalog, corpus.kernel);
  const [buckets, terms] = [new CountTable(), new CountTable()];
  // Walking memory in order is faster, and counts do not depend on the order.
  const counted = corpus.slots.slice(0, MOST_COUNTED).sort();
  const keys: number[] = [];
  const drainInto = (table: CountTable) => {
    for (let i = 0; i < keys.length; i++) table.add(keys[i]);
    keys.length = 0;
  };
  counted.forEach((slot, i) => {
    if (i % 256 === 0) report('counting buckets', i / counted.length);
    const [id, values] = [corpus.table.idOf(slot), corpus.valuesOf(slot)];
    for (const { comparer, share, valueIn } of parts) {
      const value = valueIn(values);
      if (value === undefined) continue;
      if (share > 0) comparer.buckets(value, id, keys);
      drainInto(buckets);
      comparer.terms?.(value, id, keys);
      drainInto(terms);
    }
  });

  const points = corpus.size;
  const ranges = parts.flatMap(({ comparer, share }) => (share > 0 && comparer.range) || []);
  const termRarities = fitIdfTable(terms, counted.length, plainIdf);
  return {
    summary: { number: 0, points, model: 'untrained', auc: null, calibrationError: null, labels: null, notes: [] },
    fingerprint: fingerprintOf(config),
    counts: { points, labels: corpus.labels.size, judgements: corpus.judgements.length },
    embedding: config.embedding,
    features,
    bucketWeights: fitIdfTable(buckets, counted.length, config.embedding, ranges),
    termRarities,
    classes: null,
    model: defaultModel(new PairFeatures(parts, termRarities).columns.length),
    duplicateModel: null,
  };
}

function fitFeatures({ catalog, table, slots, size }: Corpus): FittedFeature[] {
  return catalog.features
    .toSorted((a, b) => compareIds(a.name, b.name))
    .flatMap((feature) => {
      const { comparison } = featureTypes[feature.type];
      if (!comparison) return [];
      const sample: unknown[] = [];
      let seen = 0;
      for (; seen < Math.min(slots.length, MOST_COUNTED) && sample.length < MOST_SAMPLED; seen++) {
        const memory = table.memoryOf(slots[seen]);
        const at = findValue(memory, table.startOf(slots[seen]), feature.number);
        if (at >= 0) sample.push(readValue(memory, at, feature));
      }
      const count = Math.round((sample.length * size) / Math.max(seen, 1));
      return [{ name: feature.name, state: comparison.fit(sample, count, feature), share: feature.share ?? 1 }];
    });
}
