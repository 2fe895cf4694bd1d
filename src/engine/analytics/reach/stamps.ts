import { describe, refusal } from '../../errors.ts';
import { hashText } from '../../hash.ts';

/** What a subscription to alerts asks for. Each has a log of its own. */
export interface AlertTerms {
  label: string;
  minScore: number;
}

/** Stores the last stamp and the entries that changed. It resolves with false if the store refused them. */
export type SaveStamps = (last: number, changes: [key: string, stamp: number | null][]) => Promise<boolean>;

export const nameOf = ({ label, minScore }: AlertTerms) => JSON.stringify([label, minScore]);

/** Part of the stored format. */
const keyOf = ({ label, minScore }: AlertTerms, id: string) => JSON.stringify([label, minScore, id]);

export function readKey(key: string): { terms: AlertTerms; id: string } {
  const [label, minScore, id]: [string, number, string] = JSON.parse(key);
  return { terms: { label, minScore }, id };
}

const markOf = (terms: AlertTerms) => hashText(nameOf(terms)).toString(36);

export const writeCursor = (terms: AlertTerms, stamp: number) => `${stamp.toString(36)}-${markOf(terms)}`;

/** The stamp in a cursor. One that was given under other terms says nothing of these, and so stands for the start. */
export function readCursor(terms: AlertTerms, cursor: string): number {
  const [, stamp, mark] = /^([\da-z]{1,11})-([\da-z]{1,11})$/.exec(cursor) ?? [];
  if (stamp === undefined)
    throw refusal(['after'], `expected the cursor of a batch of alerts, got ${describe(cursor)}`);
  return mark === markOf(terms) ? Number.parseInt(stamp, 36) : 0;
}

/**
 * Numbers the entries of every alert log, and keeps the store in step with them. A stamp is above all earlier ones and
 * at least the time in microseconds, so a graph that was restored from a backup stamps above the cursors that it lost.
 */
export class Stamps {
  last = 0;
  readonly #save: SaveStamps;
  readonly #unsaved = new Map<string, number | null>();

  constructor(save: SaveStamps) {
    this.#save = save;
  }

  get saved(): boolean {
    return this.#unsaved.size === 0;
  }

  give(terms: AlertTerms, id: string): number {
    this.last = Math.max(this.last + 1, Date.now() * 1000);
    this.#unsaved.set(keyOf(terms, id), this.last);
    return this.last;
  }

  withdraw(terms: AlertTerms, id: string): void {
    this.#unsaved.set(keyOf(terms, id), null);
  }

  /** No stamp may be given or withdrawn meanwhile. What the store refuses is offered again the next time. */
  async save(): Promise<void> {
    if (!this.saved && (await this.#save(this.last, [...this.#unsaved]))) this.#unsaved.clear();
  }
}
