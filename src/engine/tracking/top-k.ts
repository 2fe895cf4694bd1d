import type { Memory } from '../memory/heap.ts';
import type { PointTable } from '../points/point-table.ts';

/** Words of the header, and of an entry. */
const [COUNT, ROOM, HEADER] = [0, 1, 2];
const [SLOT, DOT, SCORE, NOTE, ENTRY] = [0, 1, 2, 3, 4];

/** A few candidates by falling score and then by id, laid out in a block of memory. One object reads many in turn. */
export class TopK {
  readonly #table: PointTable;
  #u32: Uint32Array = new Uint32Array(0);
  #f32: Float32Array = new Float32Array(0);
  #at = 0;

  constructor(table: PointTable) {
    this.#table = table;
  }

  static wordsFor(room: number): number {
    return HEADER + room * ENTRY;
  }

  get count(): number {
    return this.#u32[this.#at + COUNT];
  }

  get room(): number {
    return this.#u32[this.#at + ROOM];
  }

  /** Makes an empty set, and opens it. */
  create(memory: Memory, at: number, room: number): void {
    memory.u32[at + COUNT] = 0;
    memory.u32[at + ROOM] = room;
    this.open(memory, at);
  }

  open({ u32, f32 }: Memory, at: number): void {
    this.#u32 = u32;
    this.#f32 = f32;
    this.#at = at;
  }

  slotAt(place: number): number {
    return this.#u32[this.#entry(place) + SLOT];
  }

  dotAt(place: number): number {
    return this.#u32[this.#entry(place) + DOT];
  }

  scoreAt(place: number): number {
    return this.#f32[this.#entry(place) + SCORE];
  }

  /** NaN until one is set. */
  noteAt(place: number): number {
    return this.#f32[this.#entry(place) + NOTE];
  }

  setNote(place: number, note: number): void {
    this.#f32[this.#entry(place) + NOTE] = note;
  }

  /** The slot's place, or -1. */
  find(slot: number): number {
    let place = this.count - 1;
    while (place >= 0 && this.slotAt(place) !== slot) place--;
    return place;
  }

  /** The place that a point would take. */
  placeFor(slot: number, score: number): number {
    let place = this.count;
    while (place > 0 && (this.scoreAt(place - 1) - score || this.#table.compareIds(slot, this.slotAt(place - 1))) < 0) {
      place--;
    }
    return place;
  }

  /** `place` must be below the room. In a full set, the last entry drops out. */
  insert(place: number, slot: number, dot: number, score: number): void {
    const u32 = this.#u32;
    const entry = this.#entry(place);
    if (this.count < this.room) u32[this.#at + COUNT]++;
    for (let word = this.#entry(this.count) - 1; word >= entry + ENTRY; word--) u32[word] = u32[word - ENTRY];
    u32[entry + SLOT] = slot;
    u32[entry + DOT] = dot;
    this.#f32[entry + SCORE] = score;
    this.#f32[entry + NOTE] = Number.NaN;
  }

  remove(place: number): void {
    const u32 = this.#u32;
    const end = this.#entry(--u32[this.#at + COUNT]);
    for (let word = this.#entry(place); word < end; word++) u32[word] = u32[word + ENTRY];
  }

  /** Gives each entry its new slot, and removes those that get `gone`. */
  renumber(slotOf: Uint32Array, gone: number): void {
    for (let place = this.count - 1; place >= 0; place--) {
      const slot = slotOf[this.slotAt(place)];
      if (slot === gone) this.remove(place);
      else this.#u32[this.#entry(place) + SLOT] = slot;
    }
  }

  #entry(place: number): number {
    return this.#at + HEADER + place * ENTRY;
  }
}
