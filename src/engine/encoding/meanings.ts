import type { Config, Feature } from '../config.ts';
import type { Features, Progress } from '../engine.ts';
import { KithError } from '../errors.ts';
import { wordsOf } from '../evidence/kinds/plain.ts';
import { recogniseKind, textColumn } from '../evidence/kinds.ts';
import { Catalog, type NumberedFeature } from '../points/catalog.ts';
import { isFeatures } from '../points/record-writer.ts';
import type { Lifetime } from '../threads/lifetime.ts';
import { Encoder } from './encoder.ts';

/** In the embedding and in the overall similarity, a text's meaning counts this many times as much as its spelling. */
const MEANING_SHARE = 6;
const FEWEST_PROSE_WORDS = 3;

/** The vectors that one request needs, by encoder and then by text. */
export type Encoded = Map<Encoder, Map<string, Float32Array>>;

/** Sentences and titles are prose. Names, addresses and codes are not. */
function isProse({ name, kind }: Feature, values: unknown[]): boolean {
  const column = textColumn(name, values);
  const words = column.values.reduce(
    (sum, value) => sum + wordsOf(value).filter((word) => /\p{L}/u.test(word)).length,
    0,
  );
  const mayBe = ['plain', 'title', 'organisation'].includes(kind ?? recogniseKind(column));
  return mayBe && words >= FEWEST_PROSE_WORDS * Math.max(1, column.values.length);
}

const textOf = (value: unknown) => (typeof value === 'object' || value === undefined ? '' : String(value).trim());

/**
 * The meanings of a graph's texts. Each is a vector feature that users never see, kept in the record beside its text, so
 * it is stored, copied and compared as any other. Its name holds the encoder's digest, so two files' vectors cannot meet.
 */
export class Meanings {
  readonly #usual: string | undefined;
  readonly #encoders: Map<string, Encoder>;

  static async open(config: Config, threads: number, lifetime: Lifetime, onProgress?: (progress: Progress) => void) {
    const encoders = new Map<string, Encoder>();
    for (const { encoder: name } of [config, ...(config.features ?? [])]) {
      if (name && !encoders.has(name)) encoders.set(name, await Encoder.open(name, threads, lifetime, onProgress));
    }
    return new Meanings(config.encoder, encoders);
  }

  private constructor(usual: string | undefined, encoders: Map<string, Encoder>) {
    this.#usual = usual;
    this.#encoders = encoders;
  }

  /** Whether there is any encoder. */
  get active(): boolean {
    return this.#encoders.size > 0;
  }

  /** The catalog with a meaning for each text that should have one. `sampleOf` gives values by which to tell prose. */
  extend(catalog: Catalog, sampleOf: (feature: NumberedFeature) => unknown[]): Catalog {
    const added = catalog.live.flatMap((text): Feature[] => {
      if (catalog.meanings.some(({ meaningOf }) => meaningOf === text.name)) return [];
      const meaning = this.#meaningOf(text);
      return meaning && (text.encoder || isProse(text, sampleOf(text))) ? [meaning] : [];
    });
    return catalog.with(added);
  }

  /** The catalog without the meanings that another file made. Their numbers stay taken, as old records have them. */
  withoutStale(catalog: Catalog): Catalog {
    const stale = catalog.meanings.filter((meaning) => !this.#isCurrent(meaning, catalog));
    const retired = ({ number }: NumberedFeature) =>
      ({ name: `\0${number}`, type: 'payload', number, meaningOf: '' }) as const;
    return new Catalog(catalog.features.map((feature) => (stale.includes(feature) ? retired(feature) : feature)));
  }

  /** Each point's features, with the meaning of every text that they name. `encoded` keeps the vectors for a next call. */
  async addTo(
    points: readonly Features[],
    catalog: Catalog,
    encoded: Encoded = new Map(),
  ): Promise<readonly Features[]> {
    if (catalog.meanings.length === 0) return points;
    const copies = points.map((features) => (isFeatures(features) ? { ...features } : features));
    for (const meaning of catalog.meanings) {
      const { name, meaningOf: source = '' } = meaning;
      const encoder = this.#encoderOf(catalog.named(source));
      if (!encoder || !this.#isCurrent(meaning, catalog)) {
        throw new KithError(
          'UNAVAILABLE',
          `the vectors of ${source} were made by another file of its encoder than this node has`,
        );
      }
      const naming = copies.filter((features) => isFeatures(features) && Object.hasOwn(features, source));
      const vectors = encoded.get(encoder) ?? new Map<string, Float32Array>();
      encoded.set(encoder, vectors);
      await encoder.encode(naming.map((features) => textOf(features[source])).filter(Boolean), vectors);
      for (const features of naming) features[name] = vectors.get(textOf(features[source])) ?? null;
    }
    return copies;
  }

  #encoderOf(feature: Feature | undefined): Encoder | undefined {
    return feature?.type === 'text' ? this.#encoders.get(feature.encoder ?? this.#usual ?? '') : undefined;
  }

  #meaningOf(text: Feature | undefined): Feature | undefined {
    const encoder = this.#encoderOf(text);
    if (!text || !encoder) return undefined;
    const [name, share] = [`${text.name} (meaning ${encoder.digest})`, MEANING_SHARE * (text.share ?? 1)];
    return { name, type: 'vector', dimensions: encoder.dimensions, share, meaningOf: text.name };
  }

  #isCurrent({ name, meaningOf = '' }: Feature, catalog: Catalog): boolean {
    return name === this.#meaningOf(catalog.named(meaningOf))?.name;
  }
}
