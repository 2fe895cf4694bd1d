// The rule by which the records of one thing become one.
import { fold } from '../features/tokens.ts';
import { spellsPlaceholder } from './placeholders.ts';

interface Ballot {
  at: number;
  spelling: string;
  /** Equal for values that differ only in case, accents, spaces and punctuation, or in the order of a list. */
  key: string;
  /** How much it says: the letters and digits of a text that has letters, or the elements of a list. */
  fullness: number;
  placeholder: boolean;
}

/** Signs and points are part of a number, as a plus or a hash is of C++ and C#. */
const PUNCTUATION = /\s+|(?![+#]|[-.,]\d)[\p{P}\p{S}]/gu;

function ballotFor(value: unknown, at: number): Ballot[] {
  if (value == null) return [];
  if (typeof value !== 'string') {
    const spelling = JSON.stringify(value);
    if (!Array.isArray(value)) return [{ at, spelling, key: spelling, fullness: 0, placeholder: false }];
    const key = value.every((item) => typeof item === 'string') ? JSON.stringify(value.toSorted()) : spelling;
    return [{ at, spelling, key, fullness: value.length, placeholder: value.length === 0 }];
  }
  const text = fold(value).trim();
  if (text === '') return [];
  const key = text.replace(PUNCTUATION, '') || text;
  const fullness = /\p{L}/u.test(key) ? key.length : 0;
  return [{ at, spelling: value, key, fullness, placeholder: spellsPlaceholder(text) }];
}

/** The ballots whose `property` the most share. */
function commonest(ballots: Ballot[], property: 'key' | 'spelling'): Ballot[] {
  const votes = new Map<string, number>();
  for (const ballot of ballots) votes.set(ballot[property], (votes.get(ballot[property]) ?? 0) + 1);
  const most = [...votes.values()].reduce((a, b) => Math.max(a, b), 0);
  return ballots.filter((ballot) => votes.get(ballot[property]) === most);
}

/**
 * Where the best of one feature's values is, or -1 if all are empty. Placeholders count only if there is nothing else.
 * The commonest value wins, then the fullest, then the first, in the commonest of its spellings.
 */
export function placeOfBest(values: readonly unknown[]): number {
  const ballots = values.flatMap(ballotFor);
  if (ballots.length === 0) return -1;
  const real = ballots.filter(({ placeholder }) => !placeholder);
  const leaders = commonest(real.length > 0 ? real : ballots, 'key');
  const { key } = leaders.reduce((best, ballot) => (ballot.fullness > best.fullness ? ballot : best));
  return commonest(
    leaders.filter((ballot) => ballot.key === key),
    'spelling',
  )[0].at;
}
