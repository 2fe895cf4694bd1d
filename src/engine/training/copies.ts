import { KithError } from '../errors.ts';
import { seededRandom } from '../hash.ts';
import { shuffle } from '../learners/examples.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import type { Values } from '../points/record.ts';
import { RecordWriter } from '../points/record-writer.ts';
import type { Fan, Workbench } from './workbench.ts';

/** How far a copy's vector moves towards that of the point's first candidate. */
const DRIFT = 0.2;

/** Drops a letter from a long word. Words with digits are spared, since one character may be all that tells two codes apart. */
function mistype(text: string, random: () => number): string {
  const words = [...text.matchAll(/(?<=^|\s)\p{L}{5,}(?=\s|$)/gu)];
  if (words.length === 0) return text;
  const { index, 0: word } = words[Math.floor(random() * words.length)];
  const letters = [...word];
  letters.splice(Math.floor(random() * letters.length), 1);
  return text.slice(0, index) + letters.join('') + text.slice(index + word.length);
}

function perturb({ type }: NumberedFeature, value: unknown, nearby: unknown, random: () => number): unknown {
  if (value instanceof Float32Array && nearby instanceof Float32Array) {
    const drift = DRIFT * random();
    return value.map((coordinate, i) => (1 - drift) * coordinate + drift * nearby[i]);
  }
  if (type === 'text' && random() < 0.3) return mistype(String(value), random);
  if (Array.isArray(value) && value.length >= 8) return value.filter(() => random() >= 0.03);
  return value;
}

/** The record of a point that is only described. Null if it has no values, or is past a limit that has since been lowered. */
function recordOf({ corpus, parts }: Workbench, writer: RecordWriter, values: Values): Uint32Array | null {
  const entries = parts.flatMap(({ feature }) =>
    feature && values[feature.number] !== undefined ? [[feature.name, values[feature.number]]] : [],
  );
  try {
    return entries.length > 0 ? writer.write('', Object.fromEntries(entries), corpus.catalog, []).slice() : null;
  } catch (error) {
    if (error instanceof KithError) return null;
    throw error;
  }
}

/**
 * Pairs each point with a barely changed copy of itself. Real pairs may hold no such example, and a model that has seen
 * none is free to score one low.
 */
export function nearCopies(bench: Workbench, slots: Iterable<number>): (Fan & { anchor: number })[] {
  const { corpus } = bench;
  const random = seededRandom(1);
  const writer = new RecordWriter(corpus.config);
  return [...slots].flatMap((anchor) => {
    const values = corpus.valuesOf(anchor);
    const nearby = corpus.valuesOf(bench.candidates(anchor, 1)[0] ?? anchor);
    for (const { feature } of bench.parts) {
      if (!feature || values[feature.number] === undefined) continue;
      values[feature.number] = perturb(feature, values[feature.number], nearby[feature.number], random);
    }
    const copy = recordOf(bench, writer, values);
    return copy ? [{ anchor, others: [copy] }] : [];
  });
}

/** For each point with several features, a copy that has only some of them, as a query that describes a point often does. */
export function partialCopies(bench: Workbench, slots: Iterable<number>) {
  const random = seededRandom(2);
  const writer = new RecordWriter(bench.corpus.config);
  return [...slots].flatMap((slot) => {
    const values = bench.corpus.valuesOf(slot);
    const present = bench.parts.flatMap(({ feature }) =>
      feature && values[feature.number] !== undefined ? feature.number : [],
    );
    if (present.length < 2) return [];
    shuffle(present, random);
    for (const number of present.slice(1 + Math.floor(random() ** 2 * (present.length - 1))))
      values[number] = undefined;
    const record = recordOf(bench, writer, values);
    return record ? [{ slot, values, record }] : [];
  });
}
