import { Level } from '../levels.ts';
import { editDistance } from '../spelling.ts';
import { shareOf, type TextColumn, type TextKind } from '../text-kind.ts';

const MONTH = /\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*/;
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const CLOCK = /(?:t|,? (?:at )?)(\d\d?:\d\d.*)$/;
const BIRTH = /(^| )(dob|birth|birthday|birthdate|born|geburtsdatum|naissance|nacimiento)( |$)/;

type Day = [year: number, month: number, day: number];

/** Reads a day without asking whether the calendar has it, since a mistyped date is still evidence. */
function parseDay(text: string, dayFirst: boolean): Day | undefined {
  const compact = /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (compact) return [Number(compact[1]), Number(compact[2]), Number(compact[3])];
  const named = MONTH.exec(text);
  const groups = text.match(/\d+/g) ?? [];
  if (text.length > 32 || groups.length !== (named ? 2 : 3) || (!named && /\p{L}{3}/u.test(text))) return undefined;
  const yearFirst = groups[0]?.length === 4;
  const written = (yearFirst ? groups.shift() : groups.pop()) ?? '';
  if ((written.length !== 4 && written.length !== 2) || groups.some((group) => group.length > 2)) return undefined;
  const year = Number(written) + (written.length === 4 ? 0 : Number(written) < 30 ? 2000 : 1900);
  const [first, second] = groups.map(Number);
  if (named) return [year, MONTHS.indexOf(named[1]) + 1, first];
  const swapped = !yearFirst && (first > 12 !== second > 12 ? first > 12 : dayFirst);
  return swapped ? [year, second, first] : [year, first, second];
}

function realDay(text: string): Day | undefined {
  const day = parseDay(text.replace(CLOCK, ''), false);
  return day && day[0] >= 1000 && day[0] <= 2200 && day[1] >= 1 && day[1] <= 12 && day[2] <= 31 ? day : undefined;
}

/** Days of birth spread over decades, and nobody records their hour. */
function roleOf(column: TextColumn) {
  if (BIRTH.test(column.name)) return 'birthDate';
  if (shareOf(column, (value) => /[1-9]/.test(CLOCK.exec(value)?.[1].slice(0, 8) ?? '')) >= 0.5) return 'incidental';
  const years = column.values.flatMap((value) => realDay(value)?.[0] ?? []).sort((a, b) => a - b);
  const span = years[Math.floor(0.9 * years.length)] - years[Math.floor(0.1 * years.length)];
  return span >= 25 ? 'birthDate' : 'attribute';
}

const pad = (number: number, length: number) => String(number).padStart(length, '0');

/** A date in any common spelling. The state says whether 03/04 is the third of April. */
export const date: TextKind<boolean> = {
  shownBy: (column) => shareOf(column, realDay) >= 0.6,
  namedBy: (column) =>
    (BIRTH.test(column.name) || /(^| )date( |$)/.test(column.name)) && shareOf(column, realDay) >= 0.3,
  fit: (column) => ({
    role: roleOf(column),
    state: shareOf(column, /^(1[3-9]|[23]\d)\D\d\d?\D/) > shareOf(column, /^\d\d?\D(1[3-9]|[23]\d)\D/),
  }),
  read(text, dayFirst) {
    const clock = CLOCK.exec(text);
    const yearOnly = /^\d{4}$/.test(text);
    const day = yearOnly ? [Number(text), 0, 0] : parseDay(clock ? text.slice(0, clock.index) : text, dayFirst);
    if (!day) return { words: text.replace(/[^\p{L}\p{N}]+/gu, '').match(/.+/) ?? [] };
    const digits = pad(day[0], 4) + pad(day[1], 2) + pad(day[2], 2);
    return { words: [digits + (clock?.[1].replace(/\D/g, '').replace(/0+$/, '') ?? '')], details: [Number(digits), 0] };
  },
  compare(a, b, alignment) {
    if (a.key === b.key) return Level.same;
    const x = a.detail(0);
    const y = b.detail(0);
    const years = Math.abs(Math.floor(x / 10_000) - Math.floor(y / 10_000));
    const swapped = x % 100 === Math.floor(y / 100) % 100 && y % 100 === Math.floor(x / 100) % 100;
    if (x > 0 && (x === y || (years === 0 && swapped))) return Level.contained;
    alignment.rarity = Math.max(0, alignment.rarity - 2);
    if (a.length <= 8 && editDistance(a, b, 1) <= 1) return Level.typo;
    if (x === 0 || y === 0) return Level.different;
    if (Math.floor(x / 100) === Math.floor(y / 100) || (x % 10_000 === y % 10_000 && x % 10_000 > 101))
      return Level.close;
    alignment.rarity /= 2;
    return years === 0 ? Level.partial : years === 1 ? Level.slight : Level.different;
  },
  coded: true,
};
