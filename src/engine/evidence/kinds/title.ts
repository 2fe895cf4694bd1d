import { Level } from '../levels.ts';
import { shareOf, synonyms, type TextKind } from '../text-kind.ts';
import { wordsOf } from './plain.ts';

const UNITS = synonyms(`
  kb, mb, gb gigabyte gigabytes, tb terabyte, hz, khz, mhz, ghz, mp megapixel, mah, w watt watts, kw, v volt volts
  mm, cm, m meter meters metre metres, in inch inches ", ft foot feet
  mg, g gr gram grams, kg kilo kilos, oz ounce ounces, lb lbs pound pounds
  ml, cl, l liter liters litre litres ltr, gal gallon, pk pack pcs pieces ct count`);
/** Units that are a round number of a smaller one. */
const MULTIPLES: Record<string, [times: number, unit: string]> = {
  kg: [1000, 'g'],
  l: [1000, 'ml'],
  cl: [10, 'ml'],
  cm: [10, 'mm'],
  m: [1000, 'mm'],
  tb: [1000, 'gb'],
  kw: [1000, 'w'],
};
const QUANTITY = new RegExp(
  `(?<![\\p{L}\\d])(\\d+(?:[.,]\\d+)?)[ -]?(${[...UNITS.keys()].join('|')})(?![\\p{L}\\d])`,
  'gu',
);

/** A quantity as one word, so that "0.5 L" and "500ml" are equal. */
function spellQuantity(_: string, digits: string, written: string): string {
  const unit = UNITS.get(written) ?? written;
  const [times, smallest] = MULTIPLES[unit] ?? [1, unit];
  const amount = Number(digits.replace(/,(?=\d{3}$)/, '').replace(',', '.')) * times;
  return ` ${String(Number(amount.toPrecision(10))).replace('.', 'p')}${smallest} `;
}

const isShort = (value: string) => value.length <= 200;

/** The name of a product or a work. Two titles that differ in a quantity or a number name two variants. */
export const title: TextKind<null> = {
  shownBy: (column) =>
    shareOf(column, (value) => isShort(value) && /\S \S+ \S/.test(value)) >= 0.8 &&
    shareOf(column, (value) => value.search(QUANTITY) >= 0) >= 0.1 &&
    shareOf(column, (value) => value.split(' ').length > 16) < 0.25,
  namedBy: (column) =>
    /(^| )(title|titel|titre|titulo|headline|(product|item|track|song|book|film|movie)( name)?)$/.test(column.name) &&
    !/^(job|courtesy) /.test(column.name) &&
    column.variety >= 0.05 &&
    shareOf(column, (value) => isShort(value) && value.length > 4) >= 0.7,
  fit: () => ({ role: 'title', state: null }),
  read: (text) => ({ words: wordsOf(/\d/.test(text) ? text.replace(QUANTITY, spellQuantity) : text) }),
  compare(a, b, alignment) {
    const level = alignment.compare(a, b);
    return level >= Level.partial && alignment.numbersDiffer ? Level.conflict : level;
  },
};
