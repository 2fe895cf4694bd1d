import fc from 'fast-check';
import { KithError } from '../../src/engine/errors.ts';

/** `KITH_FUZZ=20` tries twenty times as many inputs, from a seed of its own. */
const SCALE = Number(process.env.KITH_FUZZ ?? 1);

export const runs = (count) => ({ seed: SCALE, numRuns: count * SCALE });

/** Text that is strung together from a parser's own tokens gets further into it than random characters do. */
export const textOf = (tokens, maxLength = 10) =>
  fc
    .array(
      fc.oneof({ arbitrary: fc.constantFrom(...tokens), weight: 12 }, fc.string({ unit: 'binary', maxLength: 2 })),
      {
        maxLength,
        size: 'max',
      },
    )
    .map((parts) => parts.join(''));

/** A sound text with a few parts replaced. */
export const damagedText = (sound, tokens) =>
  fc.tuple(sound, fc.array(fc.tuple(fc.nat(), fc.nat(3), textOf(tokens, 2)), { maxLength: 3 })).map(([text, edits]) =>
    edits.reduce((sofar, [place, cut, inserted]) => {
      const at = place % (sofar.length + 1);
      return sofar.slice(0, at) + inserted + sofar.slice(at + cut);
    }, text),
  );

/** A function that replaces a few runs of bytes in a copy of its argument. */
export const damage = fc
  .array(fc.tuple(fc.nat(), fc.nat(8), fc.uint8Array({ maxLength: 8 })), { minLength: 1, maxLength: 3 })
  .map(
    (edits) => (bytes) =>
      edits.reduce((sofar, [place, cut, inserted]) => {
        const at = place % (sofar.length + 1);
        return Buffer.concat([sofar.subarray(0, at), inserted, sofar.subarray(at + cut)]);
      }, bytes),
  );

export async function* inPieces(whole, size) {
  for (let at = 0; at < whole.length; at += size) yield whole.slice(at, at + size);
}

/** The result, or `{ refused }` with the message. Any error but a refusal is a bug, and fails the test. */
export async function outcomeOf(work) {
  try {
    return await work();
  } catch (error) {
    if (error instanceof KithError) return { refused: error.message };
    throw error;
  }
}
