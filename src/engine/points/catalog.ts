import type { Feature } from '../config.ts';
import { suggest } from '../errors.ts';

/** A feature, and the number that stands for it in records. */
export type NumberedFeature = Feature & { number: number };

/** The features of a graph at one moment. */
export class Catalog {
  readonly features: readonly NumberedFeature[];
  readonly #byName: Map<string, NumberedFeature>;
  readonly #byNumber: NumberedFeature[] = [];

  constructor(features: readonly NumberedFeature[]) {
    this.features = features;
    this.#byName = new Map(features.map((feature) => [feature.name, feature]));
    for (const feature of features) this.#byNumber[feature.number] = feature;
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

  /** Why a name is refused. */
  unknown(name: string): string {
    return `unknown feature ${JSON.stringify(name)}${suggest(name, this.#byName.keys())}`;
  }
}
