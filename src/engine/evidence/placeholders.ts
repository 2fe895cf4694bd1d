const WORDS =
  /^(|unknown|unk|none|null|nil|nan|n ?a|not (available|applicable|known|provided|given|specified|set)|no (name|data|email|phone|address)|missing|undefined|unspecified|tbd|tba|x{3,}|unbekannt|inconnu|desconocido)$/;
/** One digit over and over, counting up, and the first or last day that some system can store. */
const CODES = /^(1?(\d)\2{6,}|0{4,}|0?1234567(89?0?)?|(1900|0001)0101|0101(1900|0001)|18991230|99991231)$/;
/** Of the words and the mailboxes. Most values are ruled out by it. */
const FIRST_CHARACTER = /^([\s./_[\]()<>dimntux-]|$)/;
const MAILBOXES = /^(no-?reply|do-?not-?reply|no-?e?mail|none|nobody|null|unknown|n\/?a)@/;

/** Whether a folded text says by its very spelling that there is no value. */
export function spellsPlaceholder(text: string): boolean {
  if (text.length > 40) return false;
  if (/^[\d\s()+./-]+$/.test(text)) return !/\d/.test(text) || CODES.test(text.replace(/\D/g, ''));
  if (!FIRST_CHARACTER.test(text)) return false;
  const words = text.replace(/[\s./_[\]()<>-]+/g, ' ').trim();
  return WORDS.test(words) || MAILBOXES.test(text);
}

/** The keys of one field's values, row by row. Undefined where a row has none. */
export type Keys = (string | undefined)[];

const FEWEST_ROWS = 6;
const MOST_PLACEHOLDERS = 5;
/** A placeholder is this many times as common as the values after it. Real values thin out by smaller steps. */
const GAP = 4;

function tally(keys: Keys): [key: string, count: number][] {
  const counts = new Map<string, number>();
  for (const key of keys) if (key !== undefined) counts.set(key, (counts.get(key) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]);
}

/**
 * The values that stand in for a missing one in a field whose other values are seldom shared. They are far commoner than
 * the rest, and the rows that have them bear many different `names`. One thing that was entered many times does not.
 * `common` is for a field whose real values may be shared by many.
 */
export function findPlaceholders(keys: Keys, names: readonly Keys[], common: boolean): string[] {
  const counts = tally(keys);
  const standOut = counts
    .slice(0, MOST_PLACEHOLDERS)
    .findLastIndex(([, count], at) => count >= Math.max(FEWEST_ROWS, GAP * (counts[at + 1]?.[1] ?? Infinity)));
  const others = counts.slice(standOut + 1);
  if (standOut < 0 || others.length < others.reduce((sum, [, count]) => sum + count, 0) / 10) return [];
  const areUnrelated = (key: string) =>
    names.some((column) => {
      const theirs = tally(column.filter((_, row) => keys[row] === key));
      const rows = theirs.reduce((sum, [, count]) => sum + count, 0);
      return rows >= FEWEST_ROWS && theirs[0][1] <= rows / 4;
    });
  // The largest city stands out too, but the cities after it are shared by strangers as well.
  if (common && others.slice(0, 3).filter(([key]) => areUnrelated(key)).length === 3) return [];
  return counts
    .slice(0, standOut + 1)
    .map(([key]) => key)
    .filter(areUnrelated);
}
