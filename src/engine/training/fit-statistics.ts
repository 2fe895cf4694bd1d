import { CountTable } from '../embedding/count-table.ts';
import { fitIdfTable, plainIdf } from '../embedding/idf-table.ts';
import { postingsFor } from '../embedding/posting-budget.ts';
import { SearchPostings } from '../embedding/search-postings.ts';
import { type Draft, type FittedFeature, fingerprintOf } from '../epoch/epoch-data.ts';
import { bindParts } from '../epoch/parts.ts';
import type { Field } from '../evidence/field.ts';
import { fitField, withPlaceholders } from '../evidence/fields.ts';
import { USUAL_IF_NEAR } from '../evidence/near-rule.ts';
import type { ColumnsVersion } from '../features/tokens.ts';
import { featureTypes } from '../features/types.ts';
import { compareIds } from '../hash.ts';
import { findValue, readValue } from '../points/record.ts';
import { defaultModel } from '../scoring/default-model.ts';
import { PairFeatures } from '../scoring/pair-features.ts';
import type { Corpus } from './corpus.ts';
import { type Job, stretchesOf } from './crew.ts';

/** Says how far a stage has come. It throws when the fit has been called off, so long loops must call it often. */
export type Report = (stage: string, fraction: number) => void;

const MOST_VERDICTS = 3;
/** Buckets and terms are counted on at most this many points, and a feature's state is fitted on this many values. */
export const MOST_COUNTED = 400_000;
const MOST_SAMPLED = 20_000;
/** Counting stops sooner, at a multiple of `COUNTED_AT_ONCE` points, once it has met this many buckets and terms. */
const MOST_KEYS = 12e6;
const COUNTED_AT_ONCE = 25_000;

type Keys = Record<'buckets' | 'terms' | 'searched', Float64Array>;

/** Gives every bucket and term of some points, once for each point that has it. */
export const keyGathering: Job<Parameters<typeof bindParts>[0], Uint32Array, Keys> = {
  module: 'training/fit-statistics',
  name: 'keyGathering',
  open(corpus, binding) {
    const parts = bindParts(binding, corpus.catalog, corpus.kernel).filter(
      ({ kind }) => kind !== 'field' && kind !== 'rule',
    );
    const searchPostings = new SearchPostings(corpus.catalog.features);
    return (slots) => {
      const [buckets, terms, searched]: number[][] = [[], [], []];
      for (const slot of slots) {
        const [id, values] = [corpus.table.idOf(slot), corpus.valuesOf(slot)];
        for (const { comparer, share, valueIn } of parts) {
          const value = valueIn(values);
          if (value === undefined) continue;
          if (share > 0) comparer.buckets(value, id, buckets);
          comparer.terms?.(value, id, terms);
        }
        for (const bucket of searchPostings.bucketsOf(values)) searched.push(bucket);
      }
      return {
        buckets: new Float64Array(buckets),
        terms: new Float64Array(terms),
        searched: new Float64Array(searched),
      };
    };
  },
};

/** The part of an epoch that needs no training: bucketing, the IDF tables and the filters, with the default model. */
export function fitStatistics(corpus: Corpus, report: Report, version: ColumnsVersion = 2): Draft {
  const { config } = corpus;
  const { link } = config;
  const { features, fields } = fitFeatures(corpus);
  // Training fills in the rarities of the evidence, once it knows which points to count as one.
  const evidence = { fields, rarities: fitIdfTable(new CountTable(), 0, plainIdf) };
  const binding = { features, version, evidence, classes: null, link };
  const parts = bindParts(binding, corpus.catalog, corpus.kernel);
  const [buckets, terms] = [new CountTable(), new CountTable()];
  let [counted, met] = [0, 0];
  const most = Math.min(corpus.slots.length, MOST_COUNTED);
  while (counted < most && met < MOST_KEYS) {
    // Walking memory in order is faster, and counts do not depend on the order.
    const slots = corpus.slots.slice(counted, counted + COUNTED_AT_ONCE).sort();
    const progress = () => report('counting buckets', Math.min(1, Math.max(counted / most, met / MOST_KEYS)));
    corpus.spread(keyGathering, { setup: binding, pieces: stretchesOf(slots, 500), report: progress }, (keys) => {
      buckets.addAll(keys.buckets);
      terms.addAll(keys.terms);
      terms.addAll(keys.searched);
      met += keys.buckets.length + keys.terms.length;
    });
    counted += slots.length;
  }

  const points = corpus.size;
  const ranges = parts.flatMap(({ comparer, share }) => (share > 0 && comparer.range) || []);
  const termRarities = fitIdfTable(terms, counted, plainIdf);
  return {
    summary: {
      number: 0,
      points,
      model: 'untrained',
      auc: null,
      calibrationError: null,
      precision: null,
      recall: null,
      labels: null,
      notes: [],
    },
    fingerprint: fingerprintOf(config),
    counts: { points, labels: corpus.labels.size, judgements: corpus.judgements.length },
    embedding: config.embedding,
    ifNear: hasSeeds(corpus) ? USUAL_IF_NEAR : undefined,
    maxPostings: postingsFor(config.embedding, points),
    ...(link && { link }),
    features,
    bucketWeights: fitIdfTable(buckets, counted, config.embedding, ranges),
    termRarities,
    version,
    evidence,
    classes: null,
    model: defaultModel(new PairFeatures(parts, termRarities).columns.length),
    duplicateModel: null,
  };
}

/** A few labels, such as `fraud` and `ok`, are verdicts. Adding the second must not untie what the first has tied. */
function hasSeeds({ config, labels }: Corpus): boolean {
  const kinds = new Set(labels.values()).size;
  return config.labels === 'seed' || (config.labels === 'auto' && kinds > 0 && kinds <= MOST_VERDICTS);
}

function fitFeatures(corpus: Corpus): { features: FittedFeature[]; fields: Field[] } {
  const { catalog, table, slots, size, config } = corpus;
  const compared = catalog.features
    .filter(({ name, type }) => featureTypes[type].comparison && name !== config.link?.source)
    .sort((a, b) => compareIds(a.name, b.name));
  const fields: Field[] = [];
  const features = compared.map((feature) => {
    const sample: unknown[] = [];
    let seen = 0;
    for (; seen < Math.min(slots.length, MOST_COUNTED) && sample.length < MOST_SAMPLED; seen++) {
      const memory = table.memoryOf(slots[seen]);
      const at = findValue(memory, table.startOf(slots[seen]), feature.number);
      if (at >= 0) sample.push(readValue(memory, at, feature));
    }
    const count = Math.round((sample.length * size) / Math.max(seen, 1));
    const state = featureTypes[feature.type].comparison?.fit(sample, count, feature);
    fields.push(fitField(sample, feature, state));
    return { name: feature.name, state, share: feature.share ?? 1 };
  });
  const rows = () => Array.from(slots.subarray(0, MOST_SAMPLED), (slot) => corpus.valuesOf(slot));
  return { features, fields: withPlaceholders(fields, compared, rows) };
}
