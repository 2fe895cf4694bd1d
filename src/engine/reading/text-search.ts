import { IDF_UNIT, weightOf } from '../embedding/idf-table.ts';
import type { Generation } from '../epoch/generation.ts';
import { isSearched, prefixBucket, searchWordsIn, wordBucket, wordsToFind } from '../features/search-words.ts';
import type { Embedding, Matches } from '../index/sparse-index.ts';
import { readValues, type Values } from '../points/record.ts';
import type { Subject } from '../scoring/subjects.ts';
import type { Query, Scored } from './query.ts';
import { TypedWord } from './typed-word.ts';

const MOST_WORDS = 32;
/** What is left of a word's weight for its slips and its prefixes, when points have the word as typed and when none has. */
const LOOSE = { known: 0.25, unknown: 0.7 };
/** The part of a score that goes by how much of a value the words cover, so that "dog" finds dog before hot dog. */
const COVERAGE = 0.25;
/** The most that meaning alone can give. A point that has the words comes before one that only means the same. */
const MEANING = 0.7;

/** A typed query: the buckets that find its candidates, and how well each of those fits it. */
export class TextSearch {
  readonly #generation: Generation;
  readonly #by: NonNullable<Query['search']>['by'];
  readonly #words: { word: TypedWord; weight: number; fits: Map<string, number> }[];

  constructor(generation: Generation, { text, by }: NonNullable<Query['search']>) {
    this.#generation = generation;
    this.#by = by;
    this.#words = [...new Set(wordsToFind(text))]
      .slice(0, MOST_WORDS)
      .map((own) => ({ word: new TypedWord(own), weight: this.#rarityOf(wordBucket(own)), fits: new Map() }));
  }

  /** `query` is a point that has the text's meanings. */
  embed(query: Subject): Embedding {
    const { catalog, embedder, parts, shared } = this.#generation;
    const weights = new Map<number, number>();
    const want = (bucket: number, weight: number) => weights.set(bucket, Math.max(weight, weights.get(bucket) ?? 0));
    if (this.#by === 'meaning') {
      const values = readValues(query.record, query.recordAt, catalog);
      for (const part of parts.filter(({ kind, feature }) => kind !== 'field' && feature?.meaningOf)) {
        const own = embedder.alone('', values, part);
        for (let at = 0; at < own.size; at++) want(own.buckets[at], own.weights[at]);
      }
    } else {
      for (const { word, weight } of this.#words) {
        const loose = weight < shared.epoch.termRarities.unseen ? LOOSE.known : LOOSE.unknown;
        const wantLoosely = (bucket: number, share: number) =>
          want(bucket, share * Math.min(weight, this.#rarityOf(bucket)));
        want(wordBucket(word.text), weight);
        for (const slip of word.slips) wantLoosely(wordBucket(slip), loose);
        for (const prefix of word.prefixes) wantLoosely(prefixBucket(prefix), loose / 2);
      }
    }
    const bytes = Uint8Array.from(weights.values(), (weight) => Math.min(255, Math.ceil(weight)));
    return { buckets: Float64Array.from(weights.keys()), weights: bytes, size: weights.size };
  }

  score(query: Subject, { slots, dots, count }: Matches): Scored {
    const { catalog, table } = this.#generation;
    const asked = readValues(query.record, query.recordAt, catalog);
    const scores = Float32Array.from(slots.subarray(0, count), (slot) => {
      const values = readValues(table.memoryOf(slot), table.startOf(slot), catalog);
      const [byWords, byMeaning] = [this.#byWords(values), MEANING * this.#byMeaning(asked, values)];
      return byWords + byMeaning - byWords * byMeaning;
    });
    return { slots, dots, scores, at: 0, count };
  }

  /** Even a word that every point has counts for something, since it was typed. */
  #rarityOf(bucket: number): number {
    const { termRarities } = this.#generation.shared.epoch;
    return Math.max(Math.min(IDF_UNIT / 2, termRarities.unseen), weightOf(termRarities, bucket));
  }

  /** The share of the query's weight that the point's words answer. */
  #byWords(values: Values): number {
    const best = this.#words.map(() => 0);
    let coverage = 0;
    for (const { number } of this.#generation.catalog.features.filter(isSearched)) {
      const words = values[number] === undefined ? [] : searchWordsIn(values[number]);
      let covered = 0;
      for (const [i, { word, fits }] of this.#words.entries()) {
        let most = 0;
        for (const own of words) {
          const fit = fits.get(own) ?? word.fit(own);
          fits.set(own, fit);
          most = Math.max(most, fit);
        }
        best[i] = Math.max(best[i], most);
        covered += most;
      }
      coverage = Math.max(coverage, covered / Math.max(words.length, this.#words.length, 1));
    }
    const total = this.#words.reduce((sum, { weight }) => sum + weight, 0) || 1;
    const answered = this.#words.reduce((sum, { weight }, i) => sum + weight * best[i], 0) / total;
    return answered * (1 - COVERAGE + COVERAGE * Math.sqrt(coverage));
  }

  /** The highest cosine between the query and one of the point's texts. */
  #byMeaning(asked: Values, values: Values): number {
    let most = 0;
    for (const { number } of this.#generation.catalog.meanings) {
      const [a, b] = [asked[number], values[number]] as (Float32Array | undefined)[];
      if (a && b)
        most = Math.max(
          most,
          a.reduce((sum, value, at) => sum + value * b[at], 0),
        );
    }
    return Math.min(1, most);
  }
}
