import { decodeHTMLStrict } from 'entities/decode';

const MISSING = ['NA', 'N/A', 'n/a', '#N/A', '<NA>', 'null', 'NULL', 'NaN', '\\N'];
/** Spellings that could be words in a column of text, but can only be gaps among numbers, times and lists. */
const GAP = /^(n\.?\/?a\.?|nan|nat|null|none|nil|[-–—?.]|#[A-Z/0]+[!?])?$/i;
const FORMULA = /^'*\s*[=+\-@＝＋－＠]|^[\t\r]/;
const ENTITY = /&(#\d+|#x[\da-f]+|[a-z]+\d*);/i;

/** A cell that cannot be what its column holds. */
export class CellError extends Error {}

/** Tells the trimmed cells that stand for no value. */
export class Missing {
  readonly #words: ReadonlySet<string>;
  readonly #guessing: boolean;

  constructor(words?: readonly string[]) {
    this.#words = new Set(['', ...(words ?? MISSING)]);
    this.#guessing = words === undefined;
  }

  inText(cell: string): boolean {
    return this.#words.has(cell);
  }

  inValues(cell: string): boolean {
    return this.#words.has(cell) || (this.#guessing && GAP.test(cell));
  }
}

const USUAL = new Missing();

/** Drops the spaces around a cell, and the NULs that fixed-width exports pad with. */
export function trim(cell: string): string {
  return (cell.endsWith('\0') ? cell.replace(/(?<!\0)\0+$/, '') : cell).trim();
}

/** The string in a cell that is marked as text, by `guardText` or in Excel's `="007"` form. */
export function markedText(cell: string): string | undefined {
  if (cell[0] === '=') return /^="([^"]*)"$/.exec(cell)?.[1];
  if (cell[0] !== "'") return undefined;
  if (FORMULA.test(cell)) return cell.slice(1);
  try {
    return cell[1] === '"' ? JSON.parse(cell.slice(1)) : undefined;
  } catch {
    return undefined;
  }
}

export function hasEntities(cell: string): boolean {
  return cell.includes('&') && ENTITY.test(cell);
}

/** The text that a trimmed CSV cell stands for: HTML entities decoded, accents composed. */
export function plainText(cell: string): string {
  return (hasEntities(cell) ? decodeHTMLStrict(cell) : cell).normalize('NFC');
}

/** An id that a spreadsheet has rounded, such as 9.0072E+15. */
export function isRoundedId(cell: string): boolean {
  return /^\d[.,]\d+E\+\d\d$/.test(cell);
}

export function namesTotals(cell: string): boolean {
  return /^(grand )?(totals?|sum):?\s*$/i.test(cell);
}

/** A cell that no spreadsheet takes for a formula, and that reads back as exactly this text. */
export function guardText(text: string): string {
  if (isTidy(text) && FORMULA.test(text)) return `'${text}`;
  return readsAsTyped(text) ? text : markText(text);
}

export function readsAsTyped(text: string): boolean {
  return isTidy(text) && !USUAL.inText(text) && !isRoundedId(text) && markedText(text) === undefined;
}

function isTidy(text: string): boolean {
  return text === plainText(trim(text)) && !text.includes('\r') && text.isWellFormed();
}

/** An apostrophe and then the text as a JSON string, which no reading changes. */
export function markText(text: string): string {
  return `'${JSON.stringify(text)}`;
}
