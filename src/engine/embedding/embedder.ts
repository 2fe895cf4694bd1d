import type { Config } from '../config.ts';
import type { Comparer } from '../features/feature-type.ts';
import type { Embedding } from '../index/sparse-index.ts';
import type { Values } from '../points/record.ts';
import { IDF_UNIT, type IdfTable, warmUp, weightOf } from './idf-table.ts';
import type { Part } from './part.ts';
import { BANDS, EXEMPT, PostingBudget } from './posting-budget.ts';

/** The length of a normalised embedding. Its square leaves rounding some room below 2^16, where the index is fastest. */
const LENGTH = 245;

/** What the embedder needs of an epoch. */
interface FittedEmbedding {
  embedding: Config['embedding'];
  bucketWeights: IdfTable;
  counts: { points: number };
  maxPostings?: number;
}

/** A vector's buckets are sized for the graph already, and the others here were asked for by name. */
const isExempt = ({ kind, feature }: Part) =>
  kind === 'rule' || feature?.type === 'vector' || feature?.type === 'buckets';

/** Turns a point's values into its sparse embedding, under one epoch. */
export class Embedder {
  /** The dot product that is reported as an overlap of 1. */
  readonly unit: number;
  readonly #epoch: FittedEmbedding;
  readonly #allParts: Part[];
  /** Those that have a share. */
  readonly #parts: Part[];
  readonly #totalShare: number;
  readonly #buckets: number[] = [];
  readonly #histogram = new Uint32Array(256);
  readonly #out: Embedding = { buckets: new Float64Array(256), weights: new Uint8Array(256), size: 0 };
  readonly #budget: PostingBudget | undefined;
  /** The IDF weight of each bucket of the embedding. */
  #rarities = new Uint8Array(256);

  constructor(epoch: FittedEmbedding, parts: Part[]) {
    this.#epoch = epoch;
    this.#allParts = parts;
    this.#parts = parts.filter((part) => part.share > 0);
    this.#totalShare = this.#parts.reduce((sum, part) => sum + (part.kind === 'late' ? 0 : part.share), 0) || 1;
    this.unit = (epoch.embedding.normalize ? LENGTH : IDF_UNIT) ** 2;
    const { maxPostings, counts, bucketWeights } = epoch;
    if (maxPostings && !this.#parts.every(isExempt))
      this.#budget = new PostingBudget(maxPostings, counts.points, bucketWeights.unseen);
  }

  /** The result is good until the next call, as are those of `alone` and `boosted`. */
  embed(id: string, values: Values): Embedding {
    const out = this.#gather(id, values, this.#parts);
    this.#budget?.apply(out, this.#rarities);
    // Only an enormous point under plain weights gets here, whose dot product with itself would not fit 32 bits.
    while (out.size > 2 ** 16 && squareLength(out, 0) >= 2 ** 32) out.weights = out.weights.map((w) => (w + 1) >> 1);
    return out;
  }

  /** The buckets of one part, with none cut for the budget. */
  alone(id: string, values: Values, part: Part): Embedding {
    return this.#gather(id, values, part.share > 0 ? [part] : []);
  }

  /** A query in which each part's weights are multiplied by its entry in `boosts`, and all are scaled to fit a byte. */
  boosted(id: string, values: Values, boosts: readonly number[]): Embedding {
    const factors: number[] = [];
    const out = this.#gather(id, values, this.#parts, (part) => {
      const boost = boosts[this.#allParts.indexOf(part)] ?? 0;
      while (factors.length < this.#out.size) factors.push(boost);
    });
    this.#budget?.apply(out, this.#rarities, factors);
    const { buckets, weights, size } = out;
    const boosted: number[] = [];
    for (let i = 0; i < size; i++) boosted.push(weights[i] * factors[i]);
    const scale = 255 / boosted.reduce((most, weight) => Math.max(most, weight), 0);
    out.size = 0;
    for (let i = 0; i < size; i++) {
      if (boosted[i] === 0) continue;
      buckets[out.size] = buckets[i];
      weights[out.size++] = Math.max(1, Math.round(boosted[i] * scale));
    }
    return out;
  }

  #gather(id: string, values: Values, parts: Part[], onPart?: (part: Part) => void): Embedding {
    const out = this.#out;
    out.size = 0;
    for (const part of parts) {
      const value = part.valueIn(values);
      if (value === undefined) continue;
      const from = out.size;
      this.#buckets.length = 0;
      part.comparer.buckets(value, id, this.#buckets);
      this.#weigh(this.#buckets, part.comparer);
      const { maxBuckets, normalize } = this.#epoch.embedding;
      if (part.comparer.capped && maxBuckets !== null && out.size - from > maxBuckets)
        this.#keepRarest(from, maxBuckets);
      const exempt = isExempt(part);
      for (let i = from; this.#budget && i < out.size; i++) this.#rarities[i] = exempt ? EXEMPT : out.weights[i];
      if (normalize) this.#normalize(from, part.share);
      onPart?.(part);
    }
    return out;
  }

  #weigh(buckets: number[], { range, unweighted }: Comparer): void {
    const out = this.#out;
    if (out.size + buckets.length + BANDS > out.buckets.length) {
      const larger = 2 * (out.size + buckets.length + BANDS);
      const [kept, weights, rarities] = [out.buckets, out.weights, this.#rarities];
      out.buckets = new Float64Array(larger);
      out.buckets.set(kept);
      out.weights = new Uint8Array(larger);
      out.weights.set(weights);
      this.#rarities = new Uint8Array(larger);
      this.#rarities.set(rarities);
    }
    const table = this.#epoch.bucketWeights;
    let { size } = out;
    const run = table.runs.find((other) => other.first === range?.first);
    if (!run) out.weights[size] = warmUp(table, buckets);
    for (let i = 0; i < buckets.length; i++) {
      const weight = unweighted ? 255 : run ? run.weights[(buckets[i] - run.first) | 0] : weightOf(table, buckets[i]);
      out.buckets[size] = buckets[i];
      out.weights[size] = weight;
      if (weight > 0) size++;
    }
    out.size = size;
  }

  /** Among equally rare buckets it keeps the lowest ids, so that two near copies make the same choice. */
  #keepRarest(from: number, keep: number): void {
    const { buckets, weights, size } = this.#out;
    const histogram = this.#histogram.fill(0);
    for (let i = from; i < size; i++) histogram[weights[i]]++;
    let edge = 255;
    while (histogram[edge] < keep) keep -= histogram[edge--];
    const atEdge: number[] = [];
    for (let i = from; i < size; i++) if (weights[i] === edge) atEdge.push(buckets[i]);
    const last = Float64Array.from(atEdge).sort()[keep - 1];
    let kept = from;
    for (let i = from; i < size; i++) {
      if (weights[i] < edge || (weights[i] === edge && buckets[i] > last)) continue;
      buckets[kept] = buckets[i];
      weights[kept++] = weights[i];
    }
    this.#out.size = kept;
  }

  /**
   * Gives the feature its share of the whole length. One that has less in it than a single rare bucket, such as a
   * common category, stays short in proportion: stretching it would undo the IDF.
   */
  #normalize(from: number, share: number): void {
    const { weights, size } = this.#out;
    const length = Math.max(Math.sqrt(squareLength(this.#out, from)), this.#epoch.bucketWeights.unseen);
    const scale = (LENGTH * Math.sqrt(share / this.#totalShare)) / length;
    for (let i = from; i < size; i++) weights[i] = Math.max(1, Math.min(255, (weights[i] * scale + 0.5) | 0));
  }
}

function squareLength({ weights, size }: Embedding, from: number): number {
  let square = 0;
  for (let i = from; i < size; i++) square += weights[i] * weights[i];
  return square;
}
