// The rule `ifNear`: two texts that are near copies tie their points, whatever else differs.
import type { Comparer } from '../features/feature-type.ts';
import { hashNumber, hashText, scramble } from '../hash.ts';
import { wordsOf } from './kinds/plain.ts';
import { float32Bound, ruleColumns } from './rules.ts';

/**
 * What `ifNear` is for every text in a graph of seed labels, where the question is what is tied to a known point. It is
 * high enough to raise alerts under an outgrown epoch, whatever the model makes of the pair.
 */
export const USUAL_IF_NEAR = 0.9;

/** Near copies share at least this many words, and this share of all the words that they have between them. */
const FEWEST_SHARED = 7;
const LEAST_OVERLAP = 0.55;
/** Strangers share a stock phrase of fewer words than this by chance, so such texts must overlap more. */
const [LONGER_THAN_A_PHRASE, PHRASE_OVERLAP] = [9, 0.75];
const MOST_WORDS = 500;
/** MinHash bands, of which two near copies nearly always share one. */
const [BANDS, ROWS] = [12, 3];

/** The hashes of a text's distinct words, in rising order. Undefined for a text too short to have a near copy. */
export function wordHashes(value: unknown): Int32Array | undefined {
  const words = value === undefined ? [] : wordsOf(String(value));
  if (words.length < FEWEST_SHARED) return undefined;
  const hashes = Int32Array.from(new Set(words.slice(0, MOST_WORDS).map((word) => hashText(word) | 0))).sort();
  return hashes.length < FEWEST_SHARED ? undefined : hashes;
}

/** Compares what `wordHashes` gives. */
export function nearComparer(name: string, ifNear: number): Comparer<Int32Array> {
  const [seed, least] = [hashText(name, 2) | 0, float32Bound(ifNear, 1)];
  let [anchor, anchorAt] = [new Uint32Array(0) as Uint32Array, 0];
  return {
    columns: ruleColumns,
    unweighted: true,
    native: {
      routine: 'nearRule',
      settings: [least, FEWEST_SHARED, LEAST_OVERLAP, LONGER_THAN_A_PHRASE, PHRASE_OVERLAP],
    },
    buckets(hashes, _id, out) {
      for (let band = 0; band < BANDS; band++) {
        let bucket = band;
        for (let row = band * ROWS; row < (band + 1) * ROWS; row++) {
          const salt = scramble(seed + row);
          let lowest = 2 ** 31 - 1;
          for (let at = 0; at < hashes.length; at++) lowest = Math.min(lowest, scramble(hashes[at] ^ salt));
          bucket = hashNumber(bucket, lowest);
        }
        out.push(bucket);
      }
    },
    prepare(hashes, _id, out) {
      out.u32(hashes.length);
      for (const hash of hashes) out.u32(hash);
      return true;
    },
    anchor({ memory, at }) {
      [anchor, anchorAt] = [memory.u32, at];
    },
    compare({ memory: { u32 }, at }, out, column) {
      const mine = anchor[anchorAt];
      const theirs = u32[at];
      let shared = 0;
      for (let i = 1, j = 1; i <= mine && j <= theirs; ) {
        const x = anchor[anchorAt + i] | 0;
        const y = u32[at + j] | 0;
        shared += Number(x === y);
        i += Number(x <= y);
        j += Number(y <= x);
      }
      const overlap = shared < LONGER_THAN_A_PHRASE ? PHRASE_OVERLAP : LEAST_OVERLAP;
      if (shared >= Math.max(FEWEST_SHARED, overlap * (mine + theirs - shared))) {
        out[column] = Math.max(out[column], least);
      }
    },
  };
}
