import type { Judgement, JudgementInput } from '../engine.ts';
import { compareIds } from '../hash.ts';

/** The judged pairs, by id. */
export class Judgements {
  readonly #byPoint = new Map<string, Map<string, boolean>>();
  /** Kept between writes, since each page of a listing asks for it. */
  #sorted: Judgement[] | undefined;

  set({ a, b, similar }: JudgementInput): void {
    this.#sorted = undefined;
    this.#setOneWay(a, b, similar);
    this.#setOneWay(b, a, similar);
  }

  /** The points that have been judged against this one. */
  partnersOf(id: string): string[] {
    return [...(this.#byPoint.get(id)?.keys() ?? [])];
  }

  /** Each pair once, with `a` before `b`, sorted. */
  list(): Judgement[] {
    this.#sorted ??= this.#sort();
    return this.#sorted.slice();
  }

  #sort(): Judgement[] {
    const all: Judgement[] = [];
    for (const [a, partners] of this.#byPoint)
      for (const [b, similar] of partners) if (a < b) all.push(Object.freeze({ a, b, similar }));
    return all.sort((x, y) => compareIds(x.a, y.a) || compareIds(x.b, y.b));
  }

  #setOneWay(from: string, to: string, similar: boolean | null): void {
    const partners = this.#byPoint.get(from) ?? new Map<string, boolean>();
    if (similar === null) partners.delete(to);
    else partners.set(to, similar);
    if (partners.size > 0) this.#byPoint.set(from, partners);
    else this.#byPoint.delete(from);
  }
}
