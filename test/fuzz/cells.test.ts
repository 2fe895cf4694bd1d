import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toMilliseconds } from '../../src/engine/features/time.ts';
import { dateFormats, parseDate } from '../../src/files/cells/dates.ts';
import { isEvidentList, parseList } from '../../src/files/cells/lists.ts';
import { parseNumber } from '../../src/files/cells/numbers.ts';
import { CellError, guardText, Missing } from '../../src/files/cells/text.ts';
import { findInnerList } from '../../src/files/json-document.ts';
import { Ambiguity, valueReader } from '../../src/files/value-reader.ts';
import { damagedText, runs, textOf } from './inputs.ts';

const TYPES = ['text', 'category', 'payload', 'number', 'time', 'vector', 'geo', 'set', 'links', 'buckets'];
const NUMBER_TOKENS = [...`0159.,' -+e()$€%−`, '000', '1e999', 'USD', 'inf', '٣', '１'];
const DATE_TOKENS = [...'0139-/.: ,TZ+年', '00', '24', '31', '60', '99', '2024', 'Feb', 'th', 'pm', 'UTC', 'Mon '];
const LIST_TOKENS = [...`[]{}(),;|"'\\: =&\0\n`, 'c(', 'array([', 'NULL', '...', '\\u00', 'POINT', '"lat"', '&#0;'];

const moment = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-01-01'), noInvalidDate: true });
const spellings = [
  (date) => date.toISOString(),
  (date) => date.toISOString().replace('T', ' ').replace('Z', '+00:00'),
  (date) => date.toUTCString(),
  (date) => date.toLocaleString('en-US', { timeZone: 'UTC' }),
  (date) => date.toLocaleString('en-US', { timeZone: 'UTC', dateStyle: 'long', timeStyle: 'medium' }),
];
const spelledDate = fc.tuple(moment, fc.constantFrom(...spellings));
const dateLike = damagedText(
  spelledDate.map(([date, spell]) => spell(date)),
  DATE_TOKENS,
);
const order = fc.constantFrom(undefined, ...dateFormats);
const cell = fc.oneof(
  textOf(NUMBER_TOKENS),
  textOf([...LIST_TOKENS, ...NUMBER_TOKENS], 14),
  dateLike,
  damagedText(fc.json({ maxDepth: 2 }), LIST_TOKENS),
);
const plain = { delimiter: ',', borrowed: false, missing: new Missing(), note() {} };
const notation = fc
  .record({
    delimiter: fc.constantFrom(',', ';', undefined),
    decimal: fc.constantFrom('.', ',', undefined),
    dates: order,
  })
  .map((chosen) => ({ ...plain, ...chosen }));

function readAs(type, how, text) {
  try {
    return valueReader(type, how)(text);
  } catch (error) {
    if (error instanceof CellError || error instanceof Ambiguity) return error;
    throw error;
  }
}

test('any cell, read as any type, gives a value or a reason', () =>
  fc.assert(
    fc.property(cell, notation, (text, how) => {
      for (const type of TYPES) expect(readAs(type, how, text)).not.toBeNaN();
    }),
    runs(1_000),
  ));

// A pattern that backtracks over the whole run from each place in it would never finish these.
test('a cell that is one long run is read', () => {
  const around = [
    ['', 'x'],
    ['[', 'x]'],
    ['array([', 'x'],
    ['x', 'x\0'],
  ];
  for (const run of ['1', ' ', '\0', '\\"', ']']) {
    for (const text of around.map(([before, after]) => before + run.repeat(300_000) + after)) {
      for (const type of TYPES) readAs(type, plain, text);
      isEvidentList(text);
      findInnerList(text);
    }
  }
});

test('any text that is written to a cell reads back the same', () =>
  fc.assert(
    fc.property(cell, (text) => {
      expect(valueReader('text', plain)(guardText(text))).toBe(text);
    }),
    runs(1_000),
  ));

test('whatever is read as a date is a time that the engine takes', () =>
  fc.assert(
    fc.property(fc.oneof(dateLike, textOf(DATE_TOKENS)), order, (text, first) => {
      const date = parseDate(text, first);
      if (date !== undefined) expect(toMilliseconds(date), date).not.toBeNaN();
    }),
    { ...runs(3_000), examples: ['Jan 001 2020', '2020-01-01T10:00+99:99'].map((text) => [text, 'dmy']) },
  ));

test('a date reads back to the second, however it is spelled', () =>
  fc.assert(
    fc.property(spelledDate, ([date, spell]) => {
      expect(Math.floor(toMilliseconds(parseDate(spell(date), 'mdy')) / 1000)).toBe(Math.floor(date.getTime() / 1000));
    }),
    runs(300),
  ));

test('a number reads back as each locale spells it', () => {
  const marks = { 'en-US': '.', 'en-IN': '.', 'de-CH': '.', 'de-DE': ',', 'fr-FR': ',', 'sv-SE': ',' };
  const locales = Object.entries(marks).map(([name, mark]) => [new Intl.NumberFormat(name), mark]);
  fc.assert(
    fc.property(fc.integer(), fc.constantFrom(...locales), (hundredths, [locale, mark]) => {
      expect(parseNumber(locale.format(hundredths / 100), mark)).toBe(hundredths / 100);
    }),
    runs(500),
  );
});

test('a list of strings reads back as Python and Postgres quote it', () =>
  fc.assert(
    fc.property(fc.array(textOf(LIST_TOKENS, 4), { minLength: 1 }), (list) => {
      const quoted = (mark) =>
        list.map((text) => mark + text.replaceAll('\\', '\\\\').replaceAll(mark, `\\${mark}`) + mark);
      expect(parseList(`[${quoted("'").join(', ')}]`)).toEqual(list);
      expect(parseList(`{${quoted('"').join(',')}}`)).toEqual(list);
    }),
    runs(500),
  ));
