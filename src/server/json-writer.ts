import { Pacer } from '../engine/threads/pacer.ts';

const PIECE_CHARACTERS = 256 * 1024;

/** Roughly how long a value is as JSON. It stops counting once that is over `enough`. */
function weigh(value: unknown, enough: number): number {
  if (typeof value === 'string') return value.length + 3;
  if (typeof value !== 'object' || value === null) return 12;
  let weight = 2;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length && weight <= enough; i++) weight += weigh(value[i], enough - weight);
    return weight;
  }
  for (const key in value) {
    weight += key.length + 4 + weigh((value as Record<string, unknown>)[key], enough - weight);
    if (weight > enough) break;
  }
  return weight;
}

function* pieces(value: unknown, size: number): Generator<string> {
  if (typeof value !== 'object' || value === null || weigh(value, size) <= size) {
    yield JSON.stringify(value) ?? 'null';
  } else if (Array.isArray(value)) {
    yield '[';
    for (let start = 0, end = 0; start < value.length; start = end) {
      for (let weight = 0; end < value.length; end++) {
        weight += weigh(value[end], size);
        if (weight > size) break;
      }
      if (start > 0) yield ',';
      if (end > start) yield JSON.stringify(value.slice(start, end)).slice(1, -1);
      else yield* pieces(value[end++], size);
    }
    yield ']';
  } else {
    yield '{';
    for (const [i, [key, member]] of Object.entries(value)
      .filter(([, member]) => member !== undefined)
      .entries()) {
      yield `${i > 0 ? ',' : ''}${JSON.stringify(key)}:`;
      yield* pieces(member, size);
    }
    yield '}';
  }
}

/**
 * `JSON.stringify` for plain data, sharing the thread. Null as soon as the text is longer than `maxBytes`. On 57 MiB of
 * vectors, one `JSON.stringify` holds the thread for 500 ms, and this for at most 15.
 */
export async function writeJson(value: unknown, maxBytes: number, size = PIECE_CHARACTERS): Promise<string | null> {
  const pacer = new Pacer();
  let text = '';
  let bytes = 0;
  for (const piece of pieces(value, size)) {
    bytes += Buffer.byteLength(piece);
    if (bytes > maxBytes) return null;
    text += piece;
    if (pacer.due) await pacer.pause();
  }
  return text;
}
