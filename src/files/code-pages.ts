import chardet from 'chardet';
import iconv from 'iconv-lite';
import { describe } from '../engine/errors.ts';

const MOST_SUGGESTED = 4;
const MOST_FIELDS = 2_000;

interface CodePage {
  name: string;
  /** The share of the text that looks like ordinary writing in this code page. */
  plausibility(text: string): number;
}

const share = (part: unknown[], whole: unknown[]) => part.length / whole.length || 0;

/** For an alphabet, ordinary words are of one script, and in lower case after their first letter. */
function alphabet(name: string, script: string): CodePage {
  const ordinary = new RegExp(`^(?=[\\p{Script=${script}}\\p{M}]+$)\\p{L}[\\p{Ll}\\p{Lo}\\p{M}]*$`, 'u');
  return {
    name,
    plausibility(text) {
      const words = text.match(/[A-Za-z]*(?:[^\p{ASCII}]+[A-Za-z]*)+/gu) ?? [];
      const fitting = words.filter((word) => ordinary.test(word));
      // A capital is good evidence. Text with none at all is a little likelier in a script that has none.
      const [capitalised, caseless] = [/^\p{Lu}./u, /^\p{Lo}/u].map((start) =>
        fitting.filter((word) => start.test(word)),
      );
      return 0.8 * share(fitting, words) + 0.2 * share(capitalised, words) + 0.02 * share(caseless, words);
    },
  };
}

/** The East Asian code pages keep their everyday characters under the first bytes in `ranges`. */
function twoBytes(name: string, ...ranges: [first: number, last: number][]): CodePage {
  return {
    name,
    plausibility(text) {
      const characters = text.match(/[^\p{ASCII}]/gu) ?? [];
      const everyday = characters.filter((character) => {
        const bytes = iconv.encode(character, name);
        return bytes.length === 2 && ranges.some(([first, last]) => bytes[0] >= first && bytes[0] <= last);
      });
      return 0.9 * share(everyday, characters);
    },
  };
}

/** Where the same bytes are everyday characters in several code pages, the one with the fewest of those comes first. */
const CODE_PAGES = [
  alphabet('windows-1251', 'Cyrillic'),
  alphabet('koi8-r', 'Cyrillic'),
  alphabet('ibm866', 'Cyrillic'),
  alphabet('windows-1253', 'Greek'),
  alphabet('windows-1255', 'Hebrew'),
  alphabet('windows-1256', 'Arabic'),
  alphabet('windows-874', 'Thai'),
  twoBytes('shift_jis', [0x81, 0x83], [0x88, 0x98]),
  twoBytes('euc-kr', [0xa1, 0xa1], [0xa3, 0xa3], [0xb0, 0xc8]),
  twoBytes('euc-jp', [0xa1, 0xa5], [0xb0, 0xcf]),
  twoBytes('gb18030', [0xa1, 0xa3], [0xb0, 0xd7]),
  twoBytes('big5', [0xa1, 0xc6]),
];

/**
 * The likeliest code pages, each with the first words as it reads them, so that a user can tell which is right.
 * chardet is good on long texts and misleads on short ones, so it only adds weight to code pages that are plausible.
 */
export function suggestCodePages(chunk: Buffer): string {
  // No code page here uses these bytes within a character. The last field may have been cut short.
  const fields = chunk
    .toString('latin1')
    .split(/[\n\r\t,;"]/)
    .filter((field) => /[\x80-\xff]/.test(field));
  const sample = Buffer.from(
    fields.slice(0, Math.min(Math.max(fields.length - 1, 1), MOST_FIELDS)).join('\n'),
    'latin1',
  );
  const confidences = new Map(chardet.analyse(sample).map(({ name, confidence }) => [name.toLowerCase(), confidence]));
  return CODE_PAGES.map((page) => ({ ...page, text: iconv.decode(sample, page.name) }))
    .filter(({ text }) => !text.includes('\ufffd'))
    .map(({ name, text, plausibility }) => {
      const score = plausibility(text) * (1 + (confidences.get(name) ?? 0) / 400);
      return { name, score, start: text.split('\n', 1)[0].slice(0, 24) };
    })
    .filter(({ score }) => score > 0.5)
    .sort((a, b) => b.score - a.score)
    .slice(0, MOST_SUGGESTED)
    .map(({ name, start }) => `${name} reads ${describe(start)}`)
    .join(', ');
}
