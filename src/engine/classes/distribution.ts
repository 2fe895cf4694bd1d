/** A packed entry has six bits for the class. */
export const maxClasses = 64;
const levels = 1024;

/** Turns logits into probabilities, in place. */
export function softmax<Values extends Float32Array | Float64Array>(values: Values): Values {
  let top = -Infinity;
  for (let i = 0; i < values.length; i++) if (values[i] > top) top = values[i];
  let sum = 0;
  for (let i = 0; i < values.length; i++) {
    values[i] = Math.exp(values[i] - top);
    sum += values[i];
  }
  for (let i = 0; i < values.length; i++) values[i] /= sum;
  return values;
}

/** How many of the likeliest classes a packed distribution keeps. */
export const keptClasses = 6;

/** Writes the likeliest classes from `packed[start]`, each with the square root of its probability. That part must be zero. */
export function pack(probabilities: Float32Array | Float64Array, packed: Uint16Array, start = 0): Uint16Array {
  const last = start + keptClasses - 1;
  for (let label = 0, least = 1e-5; label < probabilities.length; label++) {
    if (!(probabilities[label] > least)) continue;
    const entry = Math.min(levels - 1, (Math.sqrt(probabilities[label]) * levels + 0.5) | 0) * maxClasses + label;
    let at = last;
    for (; at > start && packed[at - 1] < entry; at--) packed[at] = packed[at - 1];
    packed[at] = entry;
    if (packed[last] > 0) least = probabilityOf(packed[last]);
  }
  return packed;
}

export function classOf(entry: number): number {
  return entry % maxClasses;
}

export function probabilityOf(entry: number): number {
  return ((entry >> 6) * (entry >> 6)) / 2 ** 20;
}
