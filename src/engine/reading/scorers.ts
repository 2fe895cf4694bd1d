import type { Generation } from '../epoch/generation.ts';
import { openScorer, type Scorer } from '../scoring/scorer.ts';

/** An epoch that has no model of its own for duplicates uses its main one for them. */
export type ModelName = 'model' | 'duplicateModel';

/** One thread's scorers for a generation, each opened when it is first wanted. */
export class Scorers {
  readonly #generation: Generation;
  readonly #opened: Partial<Record<ModelName, Scorer>> = {};

  constructor(generation: Generation) {
    this.#generation = generation;
  }

  /** Calls must not overlap. */
  async get(name: ModelName): Promise<Scorer> {
    const model = this.#generation.shared.epoch[name];
    if (!model) return this.get('model');
    this.#opened[name] ??= await openScorer(this.#generation, model);
    return this.#opened[name];
  }

  async close(): Promise<void> {
    for (const scorer of Object.values(this.#opened)) await scorer.close();
  }
}
