import assert from 'node:assert/strict';
import { Floors } from '../index/floors.ts';
import { Column } from '../memory/column.ts';
import { Heap, Memory, wordOf } from '../memory/heap.ts';
import { WordWriter } from '../memory/word-writer.ts';
import type { PointTable } from '../points/point-table.ts';
import { GONE } from '../points/versions.ts';
import { type Scored, selectBest } from '../reading/query.ts';
import { OverlapList } from './overlap-list.ts';
import { TopK } from './top-k.ts';

// An owner's block: this header, then its top k, then its list.
const [WORDS, DEPTH, K, COMPLETE, LEAST, HEADER] = [0, 1, 2, 3, 4, 5];
/** The place of a candidate that is not in the top k. */
const OUTSIDE = 2 ** 30;

/** Names the layout of a block and what it holds, which stored lists have too. Raise it with any change to those. */
export const LAYOUT = 2;
const WORDS_A_CHUNK = 2 ** 18;

/** Some owners, and their blocks end to end. */
export interface SavedLists {
  owners: Uint32Array;
  blocks: Uint32Array;
}

/** How many candidates are kept for a query that wants `depth`. The spare ones let most deletes pass without a search. */
export const keptFor = (depth: number) => depth + Math.max(4, depth >>> 3);

/** The best `k` of the first `depth` candidates whose dot product is at least `least`. */
export interface Wanted {
  k: number;
  depth: number;
  least: number;
}

/** An owner's best k, best first. Meant to be kept and filled again. */
export class Best {
  count = 0;
  readonly slots: Uint32Array;
  readonly dots: Uint32Array;
  readonly scores: Float32Array;
  /** What was given to `note`, or NaN. */
  readonly notes: Float32Array;

  constructor(k: number) {
    [this.slots, this.dots] = [new Uint32Array(k), new Uint32Array(k)];
    [this.scores, this.notes] = [new Float32Array(k), new Float32Array(k)];
  }
}

/** What to rank by in place of the score, which is then kept as the note. It must not be negative. */
export type Priority = (slot: number, score: number) => number;

/**
 * The candidates of many standing queries, each known by a small number, its owner. A list holds exactly the points that
 * rank at or above its last entry, or all that qualify when it is marked complete. Scores are kept only for its top k
 * and a few spare: exactly those of its points that score at or above the last of these. A list that can no longer tell its best k is
 * dropped, and must be set again.
 */
export class CandidateLists {
  /** How many owners have a list. */
  size = 0;
  /** Of the candidates. */
  readonly table: PointTable;
  readonly floors = new Floors();
  readonly #priority: Priority | undefined;
  readonly #heap = new Heap();
  readonly #addresses = new Column(Uint32Array);
  /** The block that is open. */
  #memory = new Memory(new ArrayBuffer(0));
  #at = 0;
  readonly #list: OverlapList;
  readonly #top: TopK;

  constructor(table: PointTable, priority?: Priority) {
    this.#priority = priority;
    this.table = table;
    this.#list = new OverlapList(table);
    this.#top = new TopK(table);
  }

  /** `found` is the answer to a search for `keptFor(depth)` candidates. */
  set(owner: number, found: Scored, { k, depth, least }: Wanted): void {
    const scored = this.#priority ? prioritised(found, this.#priority) : found;
    const { slots, dots, scores, at: from, count } = scored;
    this.drop(owner);
    const room = Math.min(keptFor(depth), 2 * count + 4);
    let topRoom = Math.min(room, k + Math.max(5, k >>> 2));
    let best = selectBest(scored, topRoom, this.table);
    if (best.filter((position) => position - from >= depth).length > topRoom - k) {
      topRoom = Math.min(room, k + keptFor(depth) - depth);
      best = selectBest(scored, topRoom, this.table);
    }

    const highestDot = count > 0 ? dots[from] : 0;
    const listAt = HEADER + TopK.wordsFor(topRoom);
    const words = listAt + OverlapList.wordsFor(room, highestDot);
    this.#allocate(owner, words);
    this.#memory.u32.set([words, depth, k, count < keptFor(depth) ? 1 : 0, Math.min(least, 2 ** 32 - 1)], this.#at);
    this.#top.create(this.#memory, this.#at + HEADER, topRoom);
    this.#list.create(this.#memory, this.#at + listAt, room, highestDot);
    for (let place = 0; place < best.length; place++) {
      const at = best[place];
      this.#top.insert(place, slots[at], dots[at], scores[at]);
      if (this.#priority) this.#top.setNote(place, found.scores[found.at + at]);
    }
    this.#list.fill(slots, dots, from, count);
    this.#setFloor(owner);
  }

  drop(owner: number): void {
    if (!this.#open(owner)) return;
    this.#heap.free(this.#addresses.get(owner), this.#header(WORDS));
    this.#addresses.set(owner, 0);
    this.size--;
    this.floors.close(owner);
  }

  /** Starts to bring the lists of the first `count` owners into the cache. */
  warmUp(owners: Uint32Array, count: number): void {
    this.#heap.warmUp(this.#addresses.covering(this.floors.capped.length), owners, count);
  }

  has(owner: number): boolean {
    return this.#addresses.get(owner) !== 0;
  }

  /** Whether a new point belongs in the owner's list. The list itself need hardly ever be read. */
  admits(owner: number, slot: number, hash: number, dot: number): boolean {
    const known = this.floors.admits(owner, hash, dot);
    if (known !== undefined || !this.#open(owner)) return known ?? false;
    if (!this.#header(COMPLETE))
      this.floors.setLastHash(owner, this.table.hashes.get(this.#list.slotAt(this.#list.count - 1)));
    return this.#qualifies(slot, dot);
  }

  /** Returns whether the best k may have changed. */
  insert(owner: number, slot: number, dot: number, given: number): boolean {
    if (!this.#open(owner)) return false;
    // Asking in this way leaves the floor exact for a helper, which cannot read the list.
    if (!this.admits(owner, slot, this.table.hashes.get(slot), dot)) return false;
    const score = this.#priority ? Math.fround(this.#priority(slot, given)) : given;
    const list = this.#list;
    const top = this.#top;
    const depth = this.#header(DEPTH);
    const full = list.count === list.room;
    if (!list.canHold(dot) || (full && list.room < keptFor(depth))) return this.#giveUp(owner);
    const rank = list.rankOf(slot, dot);
    if (full) this.#memory.u32[this.#at + COMPLETE] = 0;
    if (rank === list.room) {
      this.#setFloor(owner);
      return false;
    }
    if (full) this.#takeOut(list.count - 1);
    const pushedOut = rank < depth && list.count >= depth ? list.slotAt(depth - 1) : -1;
    const place = top.placeFor(slot, score);
    const entersTop = place < top.room && (place < top.count || top.count === list.count);
    if (entersTop) top.insert(place, slot, dot, score);
    if (entersTop && this.#priority) top.setNote(place, given);
    list.insert(rank, slot, dot);
    this.#setFloor(owner);
    const first = Math.min(entersTop ? place : OUTSIDE, this.#placeOf(pushedOut));
    if (first === OUTSIDE) return false;
    const end = this.#endOfBest();
    return end < 0 ? this.#giveUp(owner) : rank < depth && first < end;
  }

  /** Returns whether the best k may have changed. */
  remove(owner: number, slot: number, dot: number): boolean {
    if (!this.#open(owner)) return false;
    const list = this.#list;
    const depth = this.#header(DEPTH);
    const rank = list.rankOf(slot, dot) - 1;
    if (rank < 0 || list.slotAt(rank) !== slot) return false;
    const place = this.#takeOut(rank);
    if (this.#isTooShort()) return this.#giveUp(owner);
    this.#setFloor(owner);
    if (rank >= depth) return false;
    const end = this.#endOfBest();
    if (end < 0) return this.#giveUp(owner);
    const drawnIn = list.count >= depth ? this.#placeOf(list.slotAt(depth - 1)) : OUTSIDE;
    return Math.min(place, drawnIn) < end || list.count < this.#header(K);
  }

  /** `out` must have room for the owner's k. */
  best(owner: number, out: Best): Best {
    const opened = this.#open(owner);
    assert(opened, 'a list is set before it is read');
    const top = this.#top;
    const k = this.#header(K);
    const edge = this.#edgeDot();
    let count = 0;
    for (let place = 0, end = top.count; place < end && count < k; place++) {
      if (this.#isSpare(place, edge)) continue;
      out.slots[count] = top.slotAt(place);
      out.dots[count] = top.dotAt(place);
      out.scores[count] = top.scoreAt(place);
      out.notes[count++] = top.noteAt(place);
    }
    out.count = count;
    return out;
  }

  /** Keeps a number with one of the owner's best, for as long as it stays in the top k. */
  note(owner: number, slot: number, note: number): void {
    const opened = this.#open(owner);
    assert(opened, 'a list is set before it is read');
    this.#top.setNote(this.#top.find(slot), note);
  }

  /** Every list, a chunk at a time. A chunk is good until the next is asked for. */
  *save(): Generator<SavedLists> {
    const chunk = new WordWriter();
    let owners: number[] = [];
    for (let owner = 0; owner < this.floors.capped.length; owner++) {
      if (this.#open(owner)) {
        owners.push(owner);
        const [at, words] = [chunk.length, this.#header(WORDS)];
        chunk.reserve(words);
        copyWords(this.#memory.u32, this.#at, chunk.memory.u32, at, words);
      }
      if (chunk.length < WORDS_A_CHUNK && owner < this.floors.capped.length - 1) continue;
      yield { owners: Uint32Array.from(owners), blocks: chunk.words };
      [owners, chunk.length] = [[], 0];
    }
  }

  /**
   * Takes up saved lists whose owners and candidates are both points, with `slotOf` giving each its new slot. A list loses
   * the points that are gone, as if they had been removed. Only the owners that are `wanted` get theirs.
   */
  load({ owners, blocks }: SavedLists, slotOf: Uint32Array, wanted?: (owner: number) => boolean): void {
    for (let i = 0, at = 0; i < owners.length; i++, at += blocks[at + WORDS]) {
      const owner = slotOf[owners[i]];
      if (owner === GONE || wanted?.(owner) === false) continue;
      this.#allocate(owner, blocks[at + WORDS]);
      copyWords(blocks, at, this.#memory.u32, this.#at, blocks[at + WORDS]);
      this.#open(owner);
      this.#top.renumber(slotOf, GONE);
      const shortened = this.#list.renumber(slotOf, GONE);
      if (shortened && (this.#isTooShort() || this.#endOfBest() < 0)) this.drop(owner);
      else this.#setFloor(owner);
    }
  }

  /** Gives an owner that has no list a block, and makes that the open one. */
  #allocate(owner: number, words: number): void {
    const address = this.#heap.allocate(words);
    this.#addresses.set(owner, address);
    this.#memory = this.#heap.memoryOf(address);
    this.#at = wordOf(address);
    this.size++;
  }

  #isTooShort(): boolean {
    return this.#list.count < this.#header(DEPTH) && !this.#header(COMPLETE);
  }

  #open(owner: number): boolean {
    const address = this.#addresses.get(owner);
    if (address === 0) return false;
    this.#memory = this.#heap.memoryOf(address);
    this.#at = wordOf(address);
    this.#top.open(this.#memory, this.#at + HEADER);
    this.#list.open(this.#memory, this.#at + HEADER + TopK.wordsFor(this.#top.room));
    return true;
  }

  #header(word: number): number {
    return this.#memory.u32[this.#at + word];
  }

  #qualifies(slot: number, dot: number): boolean {
    return this.#header(COMPLETE) ? dot >= this.#header(LEAST) : this.#list.outranks(slot, dot, this.#list.count - 1);
  }

  #giveUp(owner: number): true {
    this.drop(owner);
    return true;
  }

  #placeOf(slot: number): number {
    const place = slot < 0 ? -1 : this.#top.find(slot);
    return place < 0 ? OUTSIDE : place;
  }

  /** Returns the place that the entry had in the top k. */
  #takeOut(rank: number): number {
    const place = this.#placeOf(this.#list.slotAt(rank));
    if (place !== OUTSIDE) this.#top.remove(place);
    this.#list.remove(rank);
    return place;
  }

  /** The dot product of the first entry past the depth, or -1 if there is none. */
  #edgeDot(): number {
    const depth = this.#header(DEPTH);
    return this.#list.count > depth ? this.#list.dotAt(depth) : -1;
  }

  /** Whether an entry of the top k ranks past the depth. */
  #isSpare(place: number, edgeDot: number): boolean {
    const dot = this.#top.dotAt(place);
    return dot === edgeDot ? !this.#list.outranks(this.#top.slotAt(place), dot, this.#header(DEPTH)) : dot < edgeDot;
  }

  /** The place after the last of the best k, or -1 when the top no longer has them all. */
  #endOfBest(): number {
    const edge = this.#edgeDot();
    let lacking = Math.min(this.#header(K), this.#header(DEPTH), this.#list.count);
    let place = 0;
    for (const end = this.#top.count; place < end && lacking > 0; place++) if (!this.#isSpare(place, edge)) lacking--;
    return lacking === 0 ? place : -1;
  }

  #setFloor(owner: number): void {
    this.floors.set(owner, this.#header(COMPLETE) ? this.#header(LEAST) : this.#list.dotAt(this.#list.count - 1));
  }
}

function prioritised({ slots, dots, scores, at, count }: Scored, priority: Priority): Scored {
  const priorities = new Float32Array(count);
  for (let i = 0; i < count; i++) priorities[i] = priority(slots[at + i], scores[at + i]);
  return { slots: slots.subarray(at), dots: dots.subarray(at), scores: priorities, at: 0, count };
}

/** A loop, because `set` is slow on shared memory. */
function copyWords(from: Uint32Array, start: number, to: Uint32Array, at: number, count: number): void {
  for (let i = 0; i < count; i++) to[at + i] = from[start + i];
}
