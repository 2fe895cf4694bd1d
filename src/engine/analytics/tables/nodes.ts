import { grown, NONE } from './columns.ts';

/**
 * Numbers the points. Unlike a slot, a node stays with its id through updates and resets, and for a while after the
 * point is deleted, so that old edges can still be named.
 */
export class Nodes {
  /** Empty for a node that is free. */
  readonly ids: string[] = [];
  /** How many points exist. */
  size = 0;
  readonly #byId = new Map<string, number>();
  readonly #free: number[] = [];
  #nodeOfSlot = new Int32Array(0);
  #slotOfNode = new Int32Array(0);

  /** Every node is below this. */
  get bound(): number {
    return this.ids.length;
  }

  find(id: string): number {
    return this.#byId.get(id) ?? NONE;
  }

  inSlot(slot: number): number {
    return this.#nodeOfSlot[slot] ?? NONE;
  }

  isAlive(node: number): boolean {
    return node !== NONE && this.#slotOfNode[node] !== NONE;
  }

  intern(id: string): number {
    let node = this.#byId.get(id);
    if (node === undefined) {
      node = this.#free.pop() ?? this.ids.length;
      this.ids[node] = id;
      this.#byId.set(id, node);
      this.#slotOfNode = grown(this.#slotOfNode, node + 1, NONE);
    }
    return node;
  }

  join(slot: number, id: string): void {
    const node = this.intern(id);
    this.#nodeOfSlot = grown(this.#nodeOfSlot, slot + 1, NONE);
    this.#nodeOfSlot[slot] = node;
    if (!this.isAlive(node)) this.size++;
    this.#slotOfNode[node] = slot;
  }

  /** Returns the node that this leaves without a slot, if any. */
  leave(slot: number): number {
    const node = this.inSlot(slot);
    if (node === NONE) return NONE;
    this.#nodeOfSlot[slot] = NONE;
    if (this.#slotOfNode[node] !== slot) return NONE;
    this.#slotOfNode[node] = NONE;
    this.size--;
    return node;
  }

  leaveAll(): void {
    this.#nodeOfSlot.fill(NONE);
    this.#slotOfNode.fill(NONE);
    this.size = 0;
  }

  /** Frees the node for another id, unless its point exists. */
  release(node: number): void {
    if (this.isAlive(node) || this.#byId.get(this.ids[node]) !== node) return;
    this.#byId.delete(this.ids[node]);
    this.ids[node] = '';
    this.#free.push(node);
  }
}
