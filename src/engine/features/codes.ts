import { hashText, scramble } from '../hash.ts';
import type { Comparer } from './feature-type.ts';
import { type ColumnsVersion, tokenize } from './tokens.ts';

const DIGIT = { 1: /\d/, 2: /\p{Nd}/u };
const GRAM = 4;
const MOST_CODES = 6;
const MOST_GRAMS = 12;
/** With at least this many bits a gram and two probes, about one absent gram in 60 seems present at worst. */
const BITS_PER_GRAM = 16;
const MOST_FILTER_WORDS = 1024;
const MEASURES = ['best', 'worst', 'rarest', 'rarestFound', 'rarestLost'];

function gramAt(text: string, at: number): number {
  const high = (text.charCodeAt(at) << 16) | text.charCodeAt(at + 1);
  return scramble(scramble(high) ^ ((text.charCodeAt(at + 2) << 16) | text.charCodeAt(at + 3)));
}

function codesOf(text: string, version: ColumnsVersion): string[] {
  return DIGIT[version].test(text)
    ? [...new Set(tokenize(text, version).codes)].filter((code) => code.length >= GRAM)
    : [];
}

/** Writes `MEASURES` of how well the codes at `at` are found in the filter at `filterAt`. Each is -1 without codes. */
function search(codes: Uint32Array, at: number, filter: Uint32Array, filterAt: number, out: Float64Array): void {
  const mask = filter[filterAt] - 1;
  at += 1 + codes[at];
  const count = codes[at++];
  let [best, worst, found, lost] = [-1, 1, 0, 0];
  out[2] = -1;
  for (let code = 0; code < count; code++) {
    const grams = codes[at] & 255;
    const rarity = (codes[at++] >>> 8) / 16;
    let hits = 0;
    for (const end = at + grams; at < end; at++) {
      const gram = codes[at];
      const word = filter[filterAt + 1 + ((gram >>> 10) & mask)];
      hits += (word >>> gram) & (word >>> (gram >>> 5)) & 1;
    }
    const share = hits / grams;
    if (code === 0) out[2] = share;
    if (share > best) best = share;
    if (share < worst) worst = share;
    if (hits === grams) found = Math.max(found, rarity);
    else lost = Math.max(lost, rarity);
  }
  out[0] = best;
  out[1] = count > 0 ? worst : -1;
  out[3] = found;
  out[4] = lost;
}

/**
 * Looks for each point's rarest codes, such as model numbers, anywhere in the other's text, whatever the spaces and
 * punctuation. A profile is a Bloom filter of the text's character 4-grams, and then each code's rarity and 4-grams.
 * Each measure is taken both ways round, and the columns are the lesser and the greater.
 */
export function codeComparer(seed: number, version: ColumnsVersion): Comparer<string> {
  const [there, back] = [new Float64Array(MEASURES.length), new Float64Array(MEASURES.length)];
  let anchorWords: Uint32Array = new Uint32Array(0);
  let anchorAt = 0;
  return {
    columns: MEASURES.flatMap((measure) => [`${measure}.lesser`, `${measure}.greater`]),
    native: { routine: 'codes' },
    buckets() {},
    terms(text, _id, out) {
      for (const code of codesOf(text, version)) out.push(hashText(code, seed));
    },
    prepare(text, _id, out, rarity) {
      if (!DIGIT[version].test(text)) return false;
      const squeezed = tokenize(text, version).words.join('');
      const size = Math.min(MOST_FILTER_WORDS, 2 ** Math.ceil(Math.log2(1 + (squeezed.length * BITS_PER_GRAM) / 32)));
      out.u32(size);
      const start = out.reserve(size);
      const filter = out.memory.u32.fill(0, start, start + size);
      for (let at = 0; at + GRAM <= squeezed.length; at++) {
        const gram = gramAt(squeezed, at);
        filter[start + ((gram >>> 10) & (size - 1))] |= (1 << gram) | (1 << (gram >>> 5));
      }
      const codes = codesOf(text, version)
        .map((code) => ({ code, weight: rarity(hashText(code, seed)) }))
        .sort((a, b) => b.weight + 2 * b.code.length - (a.weight + 2 * a.code.length))
        .slice(0, MOST_CODES);
      out.u32(codes.length);
      for (const { code, weight } of codes) {
        const grams = Math.min(MOST_GRAMS, code.length - GRAM + 1);
        out.u32((weight << 8) | grams);
        for (let at = 0; at < grams; at++) out.u32(gramAt(code, at));
      }
      return true;
    },
    anchor({ memory, at }) {
      anchorWords = memory.u32;
      anchorAt = at;
    },
    compare({ memory, at }, out, column) {
      search(anchorWords, anchorAt, memory.u32, at, there);
      search(memory.u32, at, anchorWords, anchorAt, back);
      for (let measure = 0; measure < MEASURES.length; measure++) {
        out[column + 2 * measure] = Math.min(there[measure], back[measure]);
        out[column + 2 * measure + 1] = Math.max(there[measure], back[measure]);
      }
    },
  };
}
