import { createRequire } from 'node:module';
import { Level } from '../levels.ts';
import { commonSuffix, editDistance } from '../spelling.ts';
import { shareOf, type TextKind } from '../text-kind.ts';

type Library = typeof import('libphonenumber-js');
let library: Library | undefined;

/** The library is slow to load, and most columns never need it. */
const load = () => (library ??= createRequire(import.meta.url)('libphonenumber-js') as Library);

function parse(international: string) {
  const number = load().parsePhoneNumberFromString(international);
  return number?.isPossible() ? number : undefined;
}

let callingCodes: Set<string> | undefined;

/** No calling code starts another, so this needs no parsing, which would take longer than all else that a row costs. */
function callingCodeOf(digits: string): string | undefined {
  callingCodes ??= new Set(
    load()
      .getCountries()
      .map((country) => load().getCountryCallingCode(country)),
  );
  return [1, 2, 3].map((length) => digits.slice(0, length)).find((code) => callingCodes?.has(code));
}

const EXTENSION = /(?<=\d)[\s,;]*(x|ext\.?|extension|#)\s*\d+\W*$/;
const digitsOf = (text: string) => text.replace(EXTENSION, '').replace(/\D/g, '');
const isInternational = (text: string) => /^[^\d+]*(\+|00[1-9])/.test(text);
const dialled = (text: string) => digitsOf(text.replace('(0)', '')).replace(/^00/, '');
const parseInternational = (text: string) => parse(`+${dialled(text)}`);

function mayBePhone(text: string): boolean {
  const { length } = digitsOf(text);
  return length >= 7 && length <= 15 && !/\p{L}{2}/u.test(text.replace(EXTENSION, ''));
}

/** Bare digits may be any code, and so may the groups of a social security number, an ISBN or an IP address. */
function looksLikePhone(text: string): boolean {
  if (!mayBePhone(text) || /^\d{3}-\d\d-\d{4}$|^97[89]-|^\d{1,3}(\.\d{1,3}){3}$|^-?\d+\.\d+$/.test(text)) return false;
  if (isInternational(text)) return parseInternational(text) !== undefined;
  return /\d{3}\D{1,3}\d{3}\D{1,3}\d{4}|^\(?0\d{1,4}[\s)./-]+\d[\d\s.-]{5,}$|^0[1-9]\d{8,9}$/.test(text);
}

/** A phone number, compared by its national digits. The state is the calling code that the column mostly has. */
export const phone: TextKind<string> = {
  shownBy: (column) => shareOf(column, looksLikePhone) >= 0.6,
  namedBy: (column) =>
    /(^| )((tele|cell)?phone|tel|telefon[eo]?|mobile|cell|fax)\d*( |$)/.test(column.name) &&
    shareOf(column, mayBePhone) >= 0.5,
  fit({ values }) {
    const codes = values
      .filter(isInternational)
      .flatMap((value) => parseInternational(value)?.countryCallingCode ?? []);
    return { role: 'phone', state: codes.sort()[codes.length >> 1] ?? '' };
  },
  read(text, home) {
    let digits = digitsOf(text);
    if (digits === '') return { words: [] };
    const whole = isInternational(text) ? dialled(text) : '';
    const code = whole.length > 6 && callingCodeOf(whole);
    if (code) return { words: [(code === home ? '' : code) + whole.slice(code.length).replace(/^0+(?=.)/, '')] };
    // A number this long may have its calling code with no plus sign.
    if (digits.length > 10 && digits.startsWith(home || '1')) digits = parse(`+${digits}`)?.nationalNumber ?? digits;
    return { words: [digits.replace(/^0+(?=.)/, '')] };
  },
  compare(a, b) {
    if (a.key === b.key) return Level.same;
    const shorter = Math.min(a.length, b.length);
    if (shorter >= 7 && commonSuffix(a, b) === shorter) return Level.contained;
    return editDistance(a, b, 1) <= 1 ? Level.typo : Level.different;
  },
  coded: true,
};
