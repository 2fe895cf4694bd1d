import { parseKeepingDigits } from '../json-reader.ts';
import { isJsonNumber, PLAIN_NUMBER } from './numbers.ts';
import { CellError } from './text.ts';

const BRACKETED = /^(?:\[(.*)\]|\{(.*)\}|c?\((.*)\)|array\((?=.*\)$)\[(.*)\].*\))$/s;
/** How Postgres, Python, pandas and R write a missing element. In quotes, these are words. */
const NO_ELEMENT = /^(NULL|null|None|nan|NaN|NA|<NA>|NaT|np\.nan)$/;
const QUOTED = /(?<!\\)(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')/gs;

/** A JSON list or object in a cell. */
export function parseJsonCell(cell: string): object | undefined {
  if (cell[0] !== '[' && cell[0] !== '{') return undefined;
  try {
    return parseKeepingDigits(cell) as object;
  } catch {
    return undefined;
  }
}

/**
 * The elements of a list as JSON, Python, NumPy, R or Postgres writes it, or with only `|`, `;` or `,` between them.
 * Numbers may also have only spaces between them. A missing element within brackets is null.
 */
export function parseList(cell: string): unknown[] {
  const json = parseJsonCell(cell);
  if (Array.isArray(json)) return json;
  const inside = BRACKETED.exec(cell)?.slice(1).join('').trim();
  const body = inside ?? cell;
  if (inside !== undefined && /(^|[\s,])\.\.\.([\s,]|$)/.test(body.replace(QUOTED, ''))) {
    throw new CellError('the list was cut short with "..." when it was written');
  }
  const toElement = (text: string) => (inside !== undefined && NO_ELEMENT.test(text) ? null : spelledNumber(text));
  if (inside !== undefined && /(^|,)\s*["']/.test(body)) {
    const elements = body.match(new RegExp(`${QUOTED.source}|[^,\\s][^,]*`, 'gs')) ?? [];
    return elements.map((element) => (/^(["']).*\1$/s.test(element) ? unquote(element) : toElement(element.trim())));
  }
  const separator = ['|', ';', ','].find((mark) => body.includes(mark));
  const parts = separator ? body.split(separator) : body.split(/\s+/);
  if (!separator && !parts.every((part) => PLAIN_NUMBER.test(part) || toElement(part) === null))
    return body === '' ? [] : [body];
  return parts
    .map((part) => part.trim())
    .filter((part) => part !== '')
    .map((part) => toElement(part));
}

/** The numbers of a vector, in any of a list's spellings. With `;`, `|` or spaces between them, commas are decimal. */
export function parseVector(cell: string): number[] | undefined {
  const commasAreDecimal = /[;|]/.test(cell) || /^[[({]?\s*-?\d+,\d+\s+-?\d/.test(cell);
  const elements = parseList(commasAreDecimal ? cell.replaceAll(',', '.') : cell);
  const numbers = elements.map((element) => {
    const text = typeof element === 'string' ? element.replace(/^np\.\w+\((.*)\)$/, '$1') : undefined;
    return text !== undefined && PLAIN_NUMBER.test(text) ? Number(text) : element;
  });
  return numbers.every((number) => typeof number === 'number') ? numbers : undefined;
}

/** True for a list that its brackets, and what follows the first of them, set apart from text. */
export function isEvidentList(cell: string): boolean {
  if (!/^(\[\s*([-\d."'\]]|np\.)|\[.*,|c?\(\s*[-\d"'].*,|\{.*,|array\()/s.test(cell) || !BRACKETED.test(cell))
    return false;
  const bare = cell.replace(QUOTED, '');
  return !/[:[\]{}]/.test((bare.endsWith(')') ? bare.replace(/^array\(\[|\].*\)$/gs, '  ') : bare).slice(1, -1));
}

export function isBracketed(cell: string): boolean {
  return BRACKETED.test(cell);
}

/** Digits become a number only where the number is spelled the same. */
function spelledNumber(text: string): string | number {
  return isJsonNumber(text) ? Number(text) : text;
}

function unquote(element: string): string {
  const escapes: Record<string, string> = { n: '\n', t: '\t', r: '\r' };
  return element
    .slice(1, -1)
    .replace(/\\(x[\da-f]{2}|u[\da-f]{4}|.)/gs, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (escapes[code] ?? code),
    );
}
