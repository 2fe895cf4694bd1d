export type DecimalMark = '.' | ',';

export const PLAIN_NUMBER = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
export const POINT_ZERO = /^-?\d+\.0$/;
const CURRENCY = /(?:[A-Z]{1,2}\$|\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|BRL|kr\.?|zł|Kč|Rs\.?)/u;
const DRESSED = new RegExp(`^([+-]?) ?(${CURRENCY.source})? ?([+-]?)([\\d.,].*?) ?(${CURRENCY.source}|%)?$`, 'u');

/** Whole digits, in groups of three or in Indian groups of two, then decimals and an exponent. */
function grammar(mark: DecimalMark): RegExp {
  const groups = mark === '.' ? "[, ']" : "[. ']";
  const grouped = `[1-9]\\d{0,2}(?<by>${groups})\\d{3}(?:\\k<by>\\d{3})*${mark === '.' ? '|[1-9]\\d?(?:,\\d\\d)+,\\d{3}' : ''}`;
  return new RegExp(`^(?<whole>${grouped}|\\d*)(?:[${mark}](?<part>\\d*))?(?<power>e[+-]?\\d+)?$`, 'i');
}

const GRAMMARS = { '.': grammar('.'), ',': grammar(',') };

/** The number in a cell, given its decimal mark, less thousands separators and any currency or percent sign. */
export function parseNumber(cell: string, mark: DecimalMark): number | undefined {
  if (mark === '.' && PLAIN_NUMBER.test(cell)) return Number(cell);
  if (cell.length > 64) return undefined;
  if (/^[+-]?inf(inity)?$/i.test(cell)) return cell[0] === '-' ? -Infinity : Infinity;
  const text = cell.normalize('NFKC').replace(/[−–]/, '-').replaceAll('’', "'");
  const inBrackets = /^\((.*[.,\p{Sc}].*)\)$/u.exec(text)?.[1];
  const [, before, , after, digits = ''] = DRESSED.exec(inBrackets ?? text) ?? [];
  const { whole, part = '', power = '' } = GRAMMARS[mark].exec(digits)?.groups ?? {};
  if (whole === undefined || whole + part === '' || (before && after)) return undefined;
  const size = Number(`${whole.replace(/\D/g, '')}.${part}${power}`);
  return inBrackets !== undefined || before === '-' || after === '-' ? -size : size;
}

export function currencyOf(cell: string): string | undefined {
  return CURRENCY.exec(cell)?.[0];
}

/** True for digits that a number would not keep as they are: leading zeros, a dialling code, more than fifteen. */
export function isCode(cell: string): boolean {
  return /^(0\d[\d ]*|\+\d[\d ]{7,}|-?\d{16,})$/.test(cell);
}

/** True where JSON would spell the number just as the cell does. */
export function isJsonNumber(cell: string): boolean {
  return PLAIN_NUMBER.test(cell) && String(Number(cell)) === cell && !isCode(cell);
}

/** A decimal as a number, or as it is spelled where a number would lose digits. */
export function exactNumber(text: string): number | string {
  const whole = /^-?\d+$/.test(text);
  const fits = whole
    ? Number.isSafeInteger(Number(text))
    : text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '').length <= 15;
  return fits || (String(Number(text)) === text && !whole) ? Number(text) : text;
}

/** The decimal marks under which every one of the cells is a number. */
export function possibleMarks(cells: readonly string[]): DecimalMark[] {
  return (['.', ','] as const).filter((mark) => cells.every((cell) => parseNumber(cell, mark) !== undefined));
}

/** The decimal mark that most of the cells show. Undefined when each could be read with either. */
export function evidentMark(cells: readonly string[]): DecimalMark | undefined {
  let votes = 0;
  for (const cell of cells) {
    if (/[.,]/.test(cell)) {
      votes += Number(parseNumber(cell, '.') !== undefined) - Number(parseNumber(cell, ',') !== undefined);
    }
  }
  return votes === 0 ? undefined : votes > 0 ? '.' : ',';
}
