export const dateFormats = ['dmy', 'mdy', 'ymd', 'serial', 'seconds', 'milliseconds'] as const;
/** The order of a date written in digits, or what a bare number counts. */
export type DateFormat = (typeof dateFormats)[number];

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const ISO = /^(\d{4})-(\d\d)-(\d\d)(T([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?(Z|[+-]([01]\d|2[0-3]):[0-5]\d)?)?$/;
const CLOCK =
  /(?:T|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?(?:(Z|UTC|GMT)|(?:UTC|GMT)?([+-]\d\d):?(\d\d)?)?$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const DAY = 86_400_000;
/** Spreadsheets count days from 30 December 1899. */
const SERIAL_OF_1970 = 25_569;

/** A date, with or without a time of day, as ISO 8601. `order` settles dates such as 03/04/2025. */
export function parseDate(cell: string, order: DateFormat | undefined): string | undefined {
  if (cell.length < 6 || cell.length > 48) return undefined;
  const iso = ISO.exec(cell);
  if (iso) return toIsoDay(iso[1], iso[2], iso[3]) && cell;
  const text = cell.normalize('NFKC').replace(WEEKDAY, '');
  const clock = CLOCK.exec(text);
  const day = parseDay(clock ? text.slice(0, clock.index) : text, order);
  if (day === undefined || !clock) return day;
  const [, hours, minutes, seconds = '00', fraction = '', half, utc, offsetHours, offsetMinutes = '00'] = clock;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  const zone = utc ? 'Z' : offsetHours ? `${offsetHours}:${offsetMinutes}` : '';
  const time = `${day}T${pad(hour)}:${minutes}:${seconds}${fraction.replace(',', '.')}${zone}`;
  return ISO.test(time) && !(half && Number(hours) > 12) ? time : undefined;
}

/** A time written as a bare number. Unless `format` says what it counts, only a plain case is read. */
export function parseCount(count: number, format: DateFormat | undefined): string | number | undefined {
  if (format === 'milliseconds') return count;
  if (format === 'seconds') return Math.round(count * 1_000);
  if (format === 'serial') {
    const time = new Date(Math.round(((count - SERIAL_OF_1970) * DAY) / 1_000) * 1_000).toJSON();
    return time?.replace('T00:00:00.000Z', '');
  }
  if (Math.abs(count) >= 1e11) return count;
  const compact = /^([12]\d{3})(\d\d)(\d\d)$/.exec(String(count));
  return compact ? toIsoDay(compact[1], compact[2], compact[3]) : undefined;
}

export function isDate(cell: string): boolean {
  return parseDate(cell, 'dmy') !== undefined || parseDate(cell, 'mdy') !== undefined;
}

/** The order that most of the cells show. Undefined when each could be read in either. */
export function evidentOrder(cells: readonly string[]): DateFormat | undefined {
  let votes = 0;
  for (const cell of cells) {
    votes += Number(parseDate(cell, 'dmy') !== undefined) - Number(parseDate(cell, 'mdy') !== undefined);
  }
  return votes === 0 ? undefined : votes > 0 ? 'dmy' : 'mdy';
}

export function hasShortYear(cell: string): boolean {
  return !/\d{4}/.test(cell.replace(CLOCK, ''));
}

function parseDay(text: string, order: DateFormat | undefined): string | undefined {
  const yearFirst = /^(\d{4})[-/.年년] ?(\d\d?)[-/.月월] ?(\d\d?)[.日일]?$/.exec(text);
  if (yearFirst) return toIsoDay(yearFirst[1], yearFirst[2], yearFirst[3]);
  const digits = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/.exec(text);
  if (digits) {
    const [, first, separator, second, third] = digits;
    // 1.2.10 is a version, not a day in 2010.
    if (separator !== '/' && third.length === 2 && text.length < 8) return undefined;
    if (order === 'ymd' && third.length === 2) return toIsoDay(first, second, third);
    const [dayFirst, monthFirst] = [toIsoDay(third, second, first), toIsoDay(third, first, second)];
    if (order === 'dmy' || order === 'mdy') return order === 'dmy' ? dayFirst : monthFirst;
    return dayFirst === monthFirst ? dayFirst : undefined;
  }
  const words = text
    .toLowerCase()
    .replace(/(?<=\d)(st|nd|rd|th)\b( of)?/, '')
    .split(/[-/.,\s]+/);
  const at = words.findIndex((word) => word.length >= 3 && MONTHS.some((month) => month.startsWith(word)));
  const numbers = words.filter((word) => /^\d+$/.test(word));
  if (words.length !== 3 || at < 0 || numbers.length !== 2) return undefined;
  const [day, year] = numbers[0].length === 4 ? numbers.toReversed() : numbers;
  const month = MONTHS.findIndex((name) => name.startsWith(words[at])) + 1;
  return year.length === 2 || year.length === 4 ? toIsoDay(year, String(month), day) : undefined;
}

/** Undefined for a day that no calendar has. A two-digit year falls between 1969 and 2068, as in POSIX. */
function toIsoDay(year: string, month: string, day: string): string | undefined {
  const century = year.length === 4 ? '' : Number(year) < 69 ? '20' : '19';
  const iso = `${century}${pad(year)}-${pad(month)}-${pad(day)}`;
  return day.length <= 2 && new Date(iso).getUTCDate() === Number(day) ? iso : undefined;
}

function pad(number: number | string): string {
  return String(number).padStart(2, '0');
}
