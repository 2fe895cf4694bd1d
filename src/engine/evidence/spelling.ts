const LONGEST = 256;
const rows = [0, 1, 2].map(() => new Int32Array(LONGEST + 1));

/** A run of characters, a byte each. */
export interface Spelling {
  bytes: Uint8Array;
  start: number;
  length: number;
}

/**
 * How many characters must be inserted, deleted, replaced or swapped with the next to make one spelling the other.
 * Any distance above `most` is given as `most + 1`.
 */
export function editDistance(a: Spelling, b: Spelling, most: number): number {
  if (Math.abs(a.length - b.length) > most) return most + 1;
  const skipped = commonPrefix(a, b);
  const x = a.bytes;
  const y = b.bytes;
  const i0 = a.start + skipped - 1;
  const j0 = b.start + skipped - 1;
  let n = a.length - skipped;
  let m = b.length - skipped;
  for (; n > 0 && m > 0 && x[i0 + n] === y[j0 + m]; n--) m--;
  let older = rows[0];
  let above = rows[1];
  let row = rows[2];
  for (let j = 0; j <= m; j++) above[j] = j;
  for (let i = 1; i <= n; i++) {
    // Only the cells within `most` of the diagonal can lie on a path that is short enough.
    const first = Math.max(1, i - most);
    const last = Math.min(m, i + most);
    row[first - 1] = first === 1 ? i : most + 1;
    let least = row[first - 1];
    for (let j = first; j <= last; j++) {
      let cost = Math.min(above[j - 1] + (x[i0 + i] === y[j0 + j] ? 0 : 1), above[j] + 1, row[j - 1] + 1);
      if (i > 1 && j > 1 && x[i0 + i] === y[j0 + j - 1] && x[i0 + i - 1] === y[j0 + j]) {
        cost = Math.min(cost, older[j - 2] + 1);
      }
      row[j] = cost;
      if (cost < least) least = cost;
    }
    if (least > most) return most + 1;
    if (last < m) row[last + 1] = most + 1;
    const spare = older;
    older = above;
    above = row;
    row = spare;
  }
  return Math.min(above[m], most + 1);
}

export function commonPrefix(a: Spelling, b: Spelling): number {
  const shorter = Math.min(a.length, b.length);
  let count = 0;
  while (count < shorter && a.bytes[a.start + count] === b.bytes[b.start + count]) count++;
  return count;
}

export function commonSuffix(a: Spelling, b: Spelling): number {
  const shorter = Math.min(a.length, b.length);
  let count = 0;
  while (count < shorter && a.bytes[a.start + a.length - 1 - count] === b.bytes[b.start + b.length - 1 - count])
    count++;
  return count;
}

export function contains(whole: Spelling, part: Spelling): boolean {
  for (let at = whole.start, last = at + whole.length - part.length; at <= last; at++) {
    let count = 0;
    while (count < part.length && whole.bytes[at + count] === part.bytes[part.start + count]) count++;
    if (count === part.length) return true;
  }
  return false;
}

/** The byte that stands for a character. Letters of one alphabet stay apart; those of larger scripts may not. */
export function byteOf(unit: number): number {
  return unit < 128 ? unit : 128 | ((unit + 31 * (unit >>> 7)) & 127);
}
