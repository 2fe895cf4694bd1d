import type { Generation, Target } from '../epoch/generation.ts';
import { type Lists, startOf } from '../points/lists.ts';
import { openScorer, type Scorer } from '../scoring/scorer.ts';
import { CandidateBatch } from './candidate-batch.ts';
import type { PairMemo } from './pair-memo.ts';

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

  /** A batch for one model. With a memo, it scores a pair of stored points once. */
  async batch(name: ModelName, memo?: PairMemo): Promise<CandidateBatch> {
    const model = Number(name === 'duplicateModel' && this.#generation.shared.epoch.duplicateModel !== null);
    return new CandidateBatch(this.#generation, await this.get(name), memo && { memo, model });
  }

  /** Scores each target against its list of this process's points. The lists' scores come end to end. */
  async scoreLists(targets: ArrayLike<Target>, lists: Lists, name: ModelName): Promise<Float32Array> {
    const [generation, scorer] = [this.#generation, await this.get(name)];
    for (let i = 0; i < targets.length; i++) {
      const slots = lists.slots.subarray(startOf(lists, i), lists.ends[i]);
      if (slots.length === 0) continue;
      scorer.add(generation.subjectOf(targets[i]), generation.subjectsOf(slots), slots.length);
    }
    return (await scorer.run()).slice(0, lists.slots.length);
  }

  async close(): Promise<void> {
    for (const scorer of Object.values(this.#opened)) await scorer.close();
  }
}
