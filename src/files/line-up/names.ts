import { synonyms } from '../../engine/evidence/text-kind.ts';
import { wordsOfName } from '../../engine/features/infer.ts';

const SYNONYMS = synonyms(`
  given first forename firstname fname, family last surname lastname lname, email mail, phone tel telephone mobile cell
  address addr street, city town locality, state region province county, zip zipcode postcode postal
  birth dob born birthday birthdate, company organisation organization org firm employer, title name
  brand manufacturer maker, price cost amount, description desc details, sex gender`);
/** Words that are in the names of many different columns. */
const FILLERS = ['name', 'title', 'date', 'code', 'number', 'no', 'of', 'id', 'e'];

function wordsIn(name: string): string[] {
  const words = wordsOfName(name).split(' ');
  const telling = words.filter((word) => !FILLERS.includes(word));
  return (telling.length > 0 ? telling : words).map((word) => SYNONYMS.get(word) ?? word);
}

const areAlike = (a: string, b: string) =>
  a === b || (Math.min(a.length, b.length) >= 3 && (a.startsWith(b) || b.startsWith(a)));

/** From 0 to 1: how far two columns' names mean the same. */
export function likenessOfNames(first: string, second: string): number {
  const [a, b] = [wordsIn(first), wordsIn(second)];
  if (a.join('') === b.join('')) return 1;
  const found = (words: string[], among: string[]) => words.filter((word) => among.some((own) => areAlike(word, own)));
  return (found(a, b).length + found(b, a).length) / (a.length + b.length);
}
