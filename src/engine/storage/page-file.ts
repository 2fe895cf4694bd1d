// Reads an LMDB file with plain reads and bounds checks. LMDB itself trusts every byte that it maps, so one bad page
// would kill the process; it is only ever given a file that has been read through here. It offers no way to check a
// file. `test/storage/damage.test.ts` shows the crash, and fails if a release of lmdb changes the layout of its pages.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

export const PAGE_BYTES = 8192;
const PAGE_HEADER = 24;
const NODE_HEADER = 8;
const MAGIC = 0xbeefc0de;
const LMDB_DATA_VERSION = 2;
const [BRANCH, LEAF, OVERFLOW, META] = [1, 2, 4, 8];
const INTEGER_KEYS = 8;
const MAX_DEPTH = 32;

/** Something in a store or a backup that Kith cannot have written. The message is a clause that says what. */
export class Damage extends Error {}

/** One B+ tree as of one transaction. An empty tree has depth 0. */
export interface Tree {
  root: number;
  depth: number;
  entries: number;
  integerKeys: boolean;
  transaction: number;
}

export interface Snapshot {
  data: Tree;
  /** Lists the pages that may be written over. */
  free: Tree;
  lastPage: number;
}

export type Entry = [key: Buffer, value: Buffer];

interface Walk {
  tree: Tree;
  compare(a: Buffer, b: Buffer): number;
  from?: Buffer;
  onPages?: (first: number, count: number) => void;
  /** One for each level of the tree. */
  buffers: Buffer[];
}

interface PageNode {
  key: Buffer;
  /** A child's page number in a branch, the value's size in a leaf. */
  number: number;
  /** The value, or else the reference to the pages that hold it. */
  body: Buffer;
  overflows: boolean;
}

export const readInt64 = (bytes: Buffer, at: number) => bytes.readUInt32LE(at) + bytes.readInt32LE(at + 4) * 2 ** 32;

/** On keys this short, a loop is quicker than a call into `Buffer.compare`. */
export function compareBytes(a: Buffer, b: Buffer): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) if (a[i] !== b[i]) return a[i] - b[i];
  return a.length - b.length;
}

function compareIntegers(a: Buffer, b: Buffer): number {
  if (a.length !== 8 || b.length !== 8) throw new Damage('the list of free pages has a malformed key');
  return readInt64(a, 0) - readInt64(b, 0);
}

function readTree(meta: Buffer, at: number, integerKeys: boolean): Tree {
  const tree = {
    depth: meta.readUInt16LE(at + 6),
    entries: readInt64(meta, at + 32),
    root: readInt64(meta, at + 40),
    integerKeys,
    transaction: readInt64(meta, 152),
  };
  // The free tree's flags share their field with those of the environment.
  const flagsFit = integerKeys ? (meta[at + 4] & 0x7e) === INTEGER_KEYS : meta.readUInt16LE(at + 4) === 0;
  if (!flagsFit || tree.depth > MAX_DEPTH || (tree.depth === 0) !== (tree.root === -1)) {
    throw new Damage('a header page is malformed');
  }
  return tree;
}

function readNodes(page: Buffer, number: number, leaf: boolean): PageNode[] {
  const lower = page.readUInt16LE(20);
  const upper = page.readUInt16LE(22);
  const malformed = () => new Damage(`page ${number} is malformed`);
  if (lower === 0 || lower % 2 === 1 || lower > upper) throw malformed();
  const nodes: PageNode[] = [];
  let used = PAGE_HEADER + upper;
  if (used > PAGE_BYTES) throw malformed();
  for (let slot = 0; slot < lower; slot += 2) {
    const at = PAGE_HEADER + page.readUInt16LE(PAGE_HEADER + slot);
    if (at < PAGE_HEADER + upper || at + NODE_HEADER > PAGE_BYTES) throw malformed();
    const low = page.readUInt32LE(at);
    const flags = page.readUInt16LE(at + 4);
    const keyEnd = at + NODE_HEADER + page.readUInt16LE(at + 6);
    const end = keyEnd + (leaf ? (flags === 1 ? 24 : low) : 0);
    if (end > PAGE_BYTES || (leaf && flags > 1)) throw malformed();
    used += (end - at + 1) & ~1;
    nodes.push({
      key: page.subarray(at + NODE_HEADER, keyEnd),
      number: leaf ? low : low + flags * 2 ** 32,
      body: page.subarray(keyEnd, end),
      overflows: leaf && flags === 1,
    });
  }
  if (used !== PAGE_BYTES) throw malformed();
  return nodes;
}

export class PageFile {
  readonly #fd: number;

  constructor(path: string) {
    this.#fd = openSync(path, 'r');
  }

  get pages(): number {
    return Math.floor(fstatSync(this.#fd).size / PAGE_BYTES);
  }

  /** The last committed state. No commit may be under way. */
  snapshot(): Snapshot {
    const [first, second] = [this.#meta(0), this.#meta(1)];
    const [older, newer] = first.data.transaction < second.data.transaction ? [first, second] : [second, first];
    // LMDB takes whichever header claims to be newer, so damage to the newest would silently undo the last commit.
    const agree =
      first.data.transaction % 2 === 0 &&
      newer.data.transaction === older.data.transaction + 1 &&
      (older.data.depth === 0 || this.#writtenBy(older.data.root) <= older.data.transaction) &&
      (newer.data.depth === 0 || this.#writtenBy(newer.data.root) === newer.data.transaction);
    if (!agree) throw new Damage('its header pages do not agree with the pages that they point to');
    return newer;
  }

  /**
   * In key order, from the first key at or after `from`. An entry is valid until the next is asked for. `onPages` is
   * told of every page that is read.
   */
  *entries(tree: Tree, { from, onPages }: Pick<Walk, 'from' | 'onPages'> = {}): Generator<Entry> {
    if (tree.depth === 0) return;
    const compare = tree.integerKeys ? compareIntegers : compareBytes;
    const buffers = Array.from({ length: tree.depth }, () => Buffer.allocUnsafeSlow(PAGE_BYTES));
    const walk = { tree, compare, from, onPages, buffers };
    let large = Buffer.allocUnsafeSlow(PAGE_BYTES);
    for (const nodes of this.#leaves(walk, tree.root, 0)) {
      for (const { key, number: size, body, overflows } of nodes) {
        if (from && compare(key, from) < 0) continue;
        if (!overflows) {
          yield [key, body];
          continue;
        }
        const [first, count] = [readInt64(body, 0), readInt64(body, 16)];
        const malformed = () => new Damage(`the value that starts at page ${first} is malformed`);
        this.#readPage(tree, first, OVERFLOW, large);
        const bytes = PAGE_HEADER + size;
        if (large.readUInt32LE(20) !== count || bytes > count * PAGE_BYTES) throw malformed();
        if (readInt64(body, 8) > tree.transaction || readInt64(body, 8) < 0) throw malformed();
        onPages?.(first, count);
        if (bytes > PAGE_BYTES) {
          if (bytes > large.length) large = Buffer.allocUnsafeSlow(bytes);
          this.#read(first, large, bytes);
        }
        yield [key, large.subarray(PAGE_HEADER, bytes)];
      }
    }
  }

  close(): void {
    closeSync(this.#fd);
  }

  /** Every key under page `number` must lie from `low` up to, but not including, `high`. */
  *#leaves(walk: Walk, number: number, level: number, low?: Buffer, high?: Buffer): Generator<PageNode[]> {
    const { tree, compare, from } = walk;
    const leaf = level === tree.depth - 1;
    const page = walk.buffers[level];
    this.#readPage(tree, number, leaf ? LEAF : BRANCH, page);
    walk.onPages?.(number, 1);
    const nodes = readNodes(page, number, leaf);
    // A branch's first key is implied by its parent.
    const first = leaf ? 0 : 1;
    for (let i = first; i < nodes.length; i++) {
      const { key } = nodes[i];
      const rises = i > first ? compare(nodes[i - 1].key, key) < 0 : !low || compare(low, key) <= 0;
      if (!rises || (high && i === nodes.length - 1 && compare(key, high) >= 0)) {
        throw new Damage(`the keys of page ${number} are out of order`);
      }
    }
    if (leaf) return yield nodes;
    for (let i = 0; i < nodes.length; i++) {
      const next = nodes[i + 1]?.key ?? high;
      if (from && next && compare(next, from) <= 0) continue;
      yield* this.#leaves(walk, nodes[i].number, level + 1, i === 0 ? low : nodes[i].key, next);
    }
  }

  #meta(number: number): Snapshot {
    const meta = Buffer.allocUnsafe(160);
    const complete = readSync(this.#fd, meta, 0, meta.length, number * PAGE_BYTES) === meta.length;
    if (!complete) throw new Damage('it is too short to be a Kith store');
    const recognised =
      meta.readUInt16LE(18) === META &&
      meta.readUInt32LE(24) === MAGIC &&
      meta.readUInt32LE(28) === LMDB_DATA_VERSION &&
      meta.readUInt32LE(48) === PAGE_BYTES;
    if (!recognised)
      throw new Damage(number === 0 ? 'it does not start like a Kith store' : 'a header page is missing');
    return { free: readTree(meta, 48, true), data: readTree(meta, 96, false), lastPage: readInt64(meta, 144) };
  }

  #writtenBy(number: number): number {
    const header = Buffer.allocUnsafe(PAGE_HEADER);
    this.#read(number, header, PAGE_HEADER);
    return readInt64(header, 8);
  }

  #readPage(tree: Tree, number: number, kind: number, into: Buffer): void {
    this.#read(number, into, PAGE_BYTES);
    const writtenBy = readInt64(into, 8);
    if (
      readInt64(into, 0) !== number ||
      into.readUInt16LE(18) !== kind ||
      writtenBy < 0 ||
      writtenBy > tree.transaction
    ) {
      throw new Damage(`page ${number} has been overwritten`);
    }
  }

  #read(number: number, into: Buffer, bytes: number): void {
    if (number < 2 || number > 2 ** 40) throw new Damage(`it refers to page ${number}, which cannot exist`);
    if (readSync(this.#fd, into, 0, bytes, number * PAGE_BYTES) < bytes) {
      throw new Damage(`it has been cut short: page ${number} is missing`);
    }
  }
}
