/** A list of points for each of some others. The i-th lies from `ends[i - 1]` (or 0) to `ends[i]`. */
export interface Lists {
  ends: Uint32Array;
  slots: Uint32Array;
  /** For lists of candidates, the dot product of each. */
  dots?: Uint32Array;
}

export const startOf = ({ ends }: Pick<Lists, 'ends'>, list: number) => (list === 0 ? 0 : ends[list - 1]);

export function concatenate(parts: readonly ArrayLike<number>[]): Uint32Array {
  const whole = new Uint32Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function joinLists(lists: readonly ArrayLike<number>[]): Lists {
  let end = 0;
  return { ends: Uint32Array.from(lists, ({ length }) => (end += length)), slots: concatenate(lists) };
}
