import { hashText } from '../../hash.ts';
import { Level } from '../levels.ts';
import { shareOf, synonyms, type TextKind } from '../text-kind.ts';
import { wordsOf } from './plain.ts';

const STREETS = synonyms(`
  st street str strasse straße, ave avenue av avenida, rd road, blvd boulevard bd, dr drive, ln lane, ct court, pl place
  sq square, ter terrace tce, cres crescent, cir circle, cct circuit, cl close, pkwy parkway, hwy highway, way, trl trail
  pde parade, plz plaza, rue, calle, via, rua, weg, straat, laan`);
const OTHERS = synonyms(`
  n north, s south, e east, w west, ne northeast, nw northwest, se southeast, sw southwest, mt mount, ft fort, st saint
  1st first, 2nd second, 3rd third, 4th fourth, 5th fifth, 6th sixth, 7th seventh, 8th eighth, 9th ninth, 10th tenth`);
const UNIT = /(?:\b(?:apt|apartment|unit|suite|ste|flat|room|rm|lot)\b[\s.#]*|#\s*)(\d+-?[a-z]?|[a-z]-?\d*)\b/;
/** As in "3/45 High Street". */
const LEADING_UNIT = /^(\d+[a-z]?)\/(?=\d+[a-z]? )/;
const HOUSE = /^\d+[a-z]?$/;

/** German writes the word for street onto the street's name. */
const splitAddress = (text: string) => wordsOf(text.replace(/(?<=\p{L})(strasse|straße|str\.)/gu, ' str '));
const numberOf = (text: string | undefined) => (text ? 1 + (hashText(text.replace(/^0+|-/g, '')) % 2 ** 31) : 0);

/** A street address. The house next door and another unit in the building are other addresses, however alike they look. */
export const address: TextKind<null> = {
  shownBy: (column) =>
    shareOf(column, (value) => {
      const words = splitAddress(value);
      return words.length >= 2 && words.length <= 14 && words.some((word) => STREETS.has(word));
    }) >= 0.5,
  namedBy: (column) =>
    /(^| )(address|addr|street|adresse|direccion|strasse)\d*( |$)/.test(column.name) &&
    shareOf(column, /\d+ \p{L}|\p{L} \d/u) >= 0.5,
  fit: () => ({ role: 'address', state: null }),
  read(text) {
    const unit = UNIT.exec(text) ?? LEADING_UNIT.exec(text);
    const all = splitAddress(unit ? text.replace(unit[0], ' ') : text);
    const words = all.map((word) => STREETS.get(word) ?? OTHERS.get(word) ?? word);
    const details: [number, number] = [numberOf(words.find((word) => HOUSE.test(word))), numberOf(unit?.[1])];
    return { words: unit ? [...words, `#${unit[1].replace('-', '')}`] : words, details };
  },
  compare(a, b, alignment) {
    const level = alignment.compare(a, b);
    for (let index: 0 | 1 = 0; index <= 1 && level >= Level.partial; index++) {
      const mine = a.detail(index as 0 | 1);
      const theirs = b.detail(index as 0 | 1);
      if (mine !== 0 && theirs !== 0 && mine !== theirs) return Level.conflict;
    }
    return level;
  },
};
