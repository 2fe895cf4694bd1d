import { doubleMetaphone } from 'double-metaphone';
import { Level } from '../levels.ts';
import { familyNames, givenNames } from '../names.ts';
import { shareOf, synonyms, type TextColumn, type TextKind, wordSet } from '../text-kind.ts';
import { aliasOf } from '../wording.ts';
import { wordsOf } from './plain.ts';

const HONORIFICS = wordSet('mr mrs ms miss mx dr prof rev sir dame herr frau mme phd md esq');
const GENERATIONS = synonyms('sr senior snr, jr junior jnr, ii, iii, iv');
const GENERATION_NUMBERS = [...new Set(GENERATIONS.values())];
const GIVEN = /(^| )((first|given|middle|christian) ?names?|forenames?|fname|vorname|prenom)$|^first$/;
const FAMILY = /(^| )((last|family|maiden) ?names?|surname|lname|nachname|apellidos?)$|^last$/;
const FULL = /(^| )(full ?name|(person|customer|patient|contact|employee|student|member) name)$/;

const splitName = (text: string) => wordsOf(text.replace(/['’]/g, '')).filter((word) => !HONORIFICS.has(word));

function hasShape(words: string[]): boolean {
  return words.length <= 5 && words.join('').length <= 48;
}

/** The shares of the values that are one given name, one family name, and several words with a given name at an end. */
function sharesOf(column: TextColumn) {
  const share = (test: (words: string[]) => boolean) => shareOf(column, (value) => test(splitName(value)));
  return {
    given: share((words) => words.length === 1 && givenNames.has(words[0])),
    family: share((words) => words.length === 1 && familyNames.has(words[0])),
    full: share(
      (words) => words.length > 1 && hasShape(words) && [0, -1].some((end) => givenNames.has(words.at(end) ?? '')),
    ),
  };
}

/** A person's name, or the given or the family part of one. */
export const person: TextKind<null> = {
  shownBy(column) {
    const { given, family, full } = sharesOf(column);
    return full >= 0.35 || (column.values.length >= 20 && Math.max(given, family) >= 0.3);
  },
  namedBy: (column) =>
    ([GIVEN, FAMILY, FULL].some((names) => names.test(column.name)) &&
      shareOf(column, (value) => hasShape(splitName(value))) >= 0.8) ||
    (/(^| )name$/.test(column.name) && sharesOf(column).full >= 0.15),
  fit(column) {
    const { given, family } = sharesOf(column);
    const single = shareOf(column, (value) => splitName(value).length === 1) >= 0.6;
    const byName = GIVEN.test(column.name) ? 'givenName' : FAMILY.test(column.name) ? 'familyName' : undefined;
    return { role: single ? (byName ?? (given > family ? 'givenName' : 'familyName')) : 'fullName', state: null };
  },
  read(text) {
    const all = splitName(text);
    const generation = all.length > 1 ? all.slice(1).find((word) => GENERATIONS.has(word)) : undefined;
    const words = all.filter((word) => word !== generation);
    return {
      words,
      details: [1 + GENERATION_NUMBERS.indexOf(GENERATIONS.get(generation ?? '') ?? ''), 0],
      aliases: words.map((word) => aliasOf(soundOf(word), givenNames.get(word))),
    };
  },
  compare(a, b, alignment) {
    const level = alignment.compare(a, b);
    // A father mostly goes without "Sr", so only that may be left out.
    return level >= Level.close && (a.detail(0) || 1) !== (b.detail(0) || 1) ? Level.conflict : level;
  },
};

const sounds = new Map<string, string>();

/** Names repeat, and working out a sound is slow. */
function soundOf(word: string): string {
  let sound = sounds.get(word);
  if (sound === undefined) {
    if (sounds.size >= 20_000) sounds.clear();
    sound = (/^[a-z]+$/.test(word) && doubleMetaphone(word)[0]) || word;
    sounds.set(word, sound);
  }
  return sound;
}
