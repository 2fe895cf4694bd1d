import type { Feature } from '../config.ts';
import { suggest } from '../errors.ts';

/** A feature, and the number that stands for it in records. One that was dropped names the last epoch that has it. */
export type NumberedFeature = Feature & { number: number; lastEpoch?: number };

export interface DroppedFeatures {
  numbers: number[];
  lastEpoch: number;
}

/** The features of a graph at one moment. */
export class Catalog {
  /** With those that were dropped, whose numbers are not used again. */
  readonly features: readonly NumberedFeature[];
  readonly live: readonly NumberedFeature[];
  /** The vectors that encoders make of text features. */
  readonly meanings: readonly NumberedFeature[];
  readonly #byName: Map<string, NumberedFeature>;
  readonly #byNumber: NumberedFeature[] = [];

  constructor(features: readonly NumberedFeature[]) {
    this.features = features;
    this.live = features.filter(({ lastEpoch }) => lastEpoch === undefined);
    this.meanings = this.live.filter(({ meaningOf }) => meaningOf);
    this.#byName = new Map(this.live.map((feature) => [feature.name, feature]));
    for (const feature of features) this.#byNumber[feature.number] = feature;
  }

  /** Rises whenever a feature is added or dropped. */
  get version(): number {
    return 2 * this.features.length - this.live.length;
  }

  named(name: string): NumberedFeature | undefined {
    return this.#byName.get(name);
  }

  numbered(number: number): NumberedFeature {
    return this.#byNumber[number];
  }

  with(added: readonly Feature[]): Catalog {
    if (added.length === 0) return this;
    const next = this.#byNumber.length;
    return new Catalog([...this.features, ...added.map((feature, i) => ({ ...feature, number: next + i }))]);
  }

  without({ numbers, lastEpoch }: DroppedFeatures): Catalog {
    if (numbers.length === 0) return this;
    return new Catalog(
      this.features.map((feature) => (numbers.includes(feature.number) ? { ...feature, lastEpoch } : feature)),
    );
  }

  /** As an epoch sees it: with the features dropped since, and not comparing one that has taken the name of such. */
  under(epoch: number): Catalog {
    if (this.live.length === this.features.length) return this;
    const seen = new Set<string>();
    const kept = this.features.filter(({ lastEpoch = epoch }) => lastEpoch >= epoch);
    return new Catalog(
      kept.map(({ lastEpoch: _, ...feature }) => {
        if (seen.has(feature.name)) return { name: `\0${feature.number}`, type: 'payload', number: feature.number };
        seen.add(feature.name);
        return feature;
      }),
    );
  }

  /** Why a name is refused. */
  unknown(name: string): string {
    return `unknown feature ${JSON.stringify(name)}${suggest(name, this.#byName.keys())}`;
  }
}
