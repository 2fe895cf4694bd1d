import { familyNames, givenNames } from '../names.ts';
import { shareOf, synonyms, type TextKind, wordSet } from '../text-kind.ts';
import { aliasOf } from '../wording.ts';
import { wordsOf } from './plain.ts';
import { title } from './title.ts';

const LEGAL_FORMS = wordSet(`
  inc incorporated corp corporation co company companies llc llp lp pllc pc ltd limited plc pty pvt pte group holding
  holdings gmbh mbh ag kg ug ohg ev sa sas sarl srl spa sl sro bv nv vof ab oy oyj as asa aps kk ltda cia bhd sdn ooo`);
const FILLERS = wordSet('the and of');
const ABBREVIATIONS = synonyms(`
  international intl, national natl, university univ, institute inst, association assn assoc, department dept
  manufacturing mfg, services svcs, brothers bros, center centre ctr, saint st, laboratories labs, management mgmt`);

/** The words, with those like "L.L.C." closed up. */
const splitName = (text: string) => wordsOf(text.replace(/(?<=\b\p{L})\.(?=\p{L}\b)|'(?=s\b)/gu, ''));

/** The name of a business or an institution. Its legal form is left out, as people add, drop and change it freely. */
export const organisation: TextKind<null> = {
  shownBy: (column) =>
    shareOf(column, (value) => {
      const words = splitName(value);
      return words.length > 1 && words.length <= 8 && LEGAL_FORMS.has(words[words.length - 1]);
    }) >= 0.2,
  namedBy: ({ name }) =>
    /(^| )(company|organi[sz]ation|org|business|firm|firma|employer|vendor|supplier|institution)( name)?$/.test(name),
  fit: () => ({ role: 'organisation', state: null }),
  read(text) {
    const all = splitName(text);
    const words = all.filter((word) => !FILLERS.has(word)).map((word) => ABBREVIATIONS.get(word) ?? word);
    while (words.length > 1 && LEGAL_FORMS.has(words[words.length - 1])) words.pop();
    if (words.length === 0) return { words: all };
    // Hill Plumbing is no misspelling of Hall Plumbing.
    return { words, aliases: words.map((word) => aliasOf('', familyNames.has(word) ? word : givenNames.get(word))) };
  },
  compare: title.compare,
};
