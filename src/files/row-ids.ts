// Gives every row of a load an id of its own, so that none replaces another, and finds the rows that judgements name.
import type { JudgementInput } from '../engine/engine.ts';
import { describe, refusal } from '../engine/errors.ts';

export class RowIds {
  readonly #taken = new Set<string>();
  readonly #sources = new Set<string>();
  readonly #note: (message: string) => void;
  #renamed = false;

  constructor(note: (message: string) => void) {
    this.#note = note;
  }

  /** In the order of their first rows. */
  get sources(): string[] {
    return [...this.#sources];
  }

  /** The row's id, after its source if it has one, as in `crm.csv:7`, and with its number if that is taken. */
  claim(typed: string, source: string | null, number: number, place: () => string): string {
    if (source !== null) this.#sources.add(source);
    let id = source === null || typed.startsWith(`${source}:`) ? typed : `${source}:${typed}`;
    if (this.#taken.has(id) && !this.#renamed) {
      this.#renamed = true;
      this.#note(
        `${place()}: the id ${describe(typed)} is repeated; every row is kept, and an id in --pairs means the first row that has it`,
      );
    }
    while (this.#taken.has(id)) id = `${id}#${number}`;
    this.#taken.add(id);
    return id;
  }

  /** An id needs no source where only one has it. Between two sources that both do, `a` is of the first and `b` of the second. */
  resolve(pairs: readonly JudgementInput[]): JudgementInput[] {
    const { sources } = this;
    return pairs.map((pair, at) => {
      const [a, b] = (['a', 'b'] as const).map((end, side) => {
        if (this.#taken.has(pair[end])) return pair[end];
        const found = sources.map((source) => `${source}:${pair[end]}`).filter((id) => this.#taken.has(id));
        if (found.length < 2) return found[0] ?? pair[end];
        if (sources.length === 2) return found[side];
        const choices = found.slice(0, 2).map(describe).join(' or ');
        throw refusal(['pairs', at, end], `several sources have the id ${describe(pair[end])}; write it as ${choices}`);
      });
      return { ...pair, a, b };
    });
  }
}
