import { Edit, type Frame, seal } from './frames.ts';
import { CHECKSUM_BYTES, keyOf, numberIn, payloadOf, startsWith, Table, Tally, toJson } from './layout.ts';

const TALLY_KEY = keyOf(Table.tally);

/** The store as of its last commit. */
export interface Committed {
  /** The value is valid until the next call. */
  get(key: Buffer): Buffer | undefined;
  keysUnder(prefix: Buffer): Buffer[];
}

/** A key with its new value, or with none if it is removed. */
export type Write = [key: Buffer, value: Buffer | undefined];

/** Works out what one commit writes to each key. Each edit sees the last commit and the edits before it. */
export class WriteSet {
  readonly #committed: Committed;
  readonly #writes = new Map<number | string, Write>();
  /** The judgement keys that this commit writes, by their first point. */
  readonly #judgements = new Map<number, Buffer[]>();
  readonly #tally: Tally;

  constructor(committed: Committed) {
    this.#committed = committed;
    const stored = committed.get(TALLY_KEY);
    this.#tally = stored ? Tally.decode(payloadOf(stored)) : new Tally();
  }

  /** The frame's bytes must stay as they are until the commit is over. */
  add([edit, key, value]: Frame): void {
    if (edit === Edit.put) this.#put(key, value);
    else if (edit === Edit.remove) this.remove(key);
    else if (edit === Edit.removeAll) this.#removeAll(key);
    else if (edit === Edit.removePoint) this.#removePoint(numberIn(key, 0));
    else throw new TypeError(`unknown edit ${edit}`);
  }

  remove(key: Buffer): void {
    this.#replace(key, undefined);
  }

  /** The writes in the order in which their keys were first written, and then the new tally. */
  finish(): Write[] {
    const tally = Buffer.concat([toJson(this.#tally), Buffer.alloc(CHECKSUM_BYTES)]);
    seal(TALLY_KEY, tally);
    return [...this.#writes.values(), [TALLY_KEY, tally]];
  }

  #put(key: Buffer, value: Buffer): void {
    seal(key, value);
    this.#replace(key, value);
    if (key[0] !== Table.judgement) return;
    const point = numberIn(key, 0);
    const keys = this.#judgements.get(point);
    if (keys) keys.push(key);
    else this.#judgements.set(point, [key]);
  }

  #replace(key: Buffer, value: Buffer | undefined): void {
    // Most keys are points, and a number is much quicker to make and look up than a string.
    const name = key[0] === Table.point ? numberIn(key, 0) : key.toString('latin1');
    const written = this.#writes.get(name);
    const old = written ? written[1] : this.#committed.get(key);
    if (old) this.#tally.add(old, -1);
    if (value) this.#tally.add(value);
    if (old || value) this.#writes.set(name, [key, value]);
  }

  #removeAll(prefix: Buffer): void {
    for (const [key] of this.#writes.values()) if (startsWith(key, prefix)) this.remove(key);
    for (const key of this.#committed.keysUnder(prefix)) this.remove(key);
  }

  #removePoint(point: number): void {
    this.remove(keyOf(Table.point, point));
    this.remove(keyOf(Table.label, point));
    const stored = this.#committed.keysUnder(keyOf(Table.judgement, point));
    for (const key of stored.concat(this.#judgements.get(point) ?? [])) {
      this.remove(key);
      this.remove(keyOf(Table.judgement, numberIn(key, 1), point));
    }
  }
}
