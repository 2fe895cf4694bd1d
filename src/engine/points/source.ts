import { scramble } from '../hash.ts';
import type { Memory } from '../memory/heap.ts';
import { findValue } from './record.ts';

/** The source of a point that names none, and of every point in a graph that does not link. */
export const NO_SOURCE = 0;

/** A number that stands for the table that a record came from, which its feature `number` names. */
export function sourceIn(memory: Memory, at: number, number: number | undefined): number {
  const start = number === undefined ? -1 : findValue(memory, at, number);
  if (start < 0) return NO_SOURCE;
  const { u32 } = memory;
  let hash = u32[start - 1];
  for (let word = start, end = start + ((u32[start - 1] + 3) >>> 2); word < end; word++)
    hash = scramble(hash ^ u32[word]);
  return hash >>> 0 || 1;
}
