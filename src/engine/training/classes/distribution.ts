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

/** Fills `packed` with the likeliest classes, likeliest first, each with the square root of its probability. */
export function pack(probabilities: Float32Array, packed: Uint16Array): void {
  packed.fill(0);
  for (let label = 0; label < probabilities.length; label++) {
    const level = Math.min(levels - 1, (Math.sqrt(probabilities[label]) * levels + 0.5) | 0);
    const entry = level * maxClasses + label;
    let at = packed.length - 1;
    if (level === 0 || entry <= packed[at]) continue;
    for (; at > 0 && packed[at - 1] < entry; at--) packed[at] = packed[at - 1];
    packed[at] = entry;
  }
}

export function classOf(entry: number): number {
  return entry % maxClasses;
}

export function probabilityOf(entry: number): number {
  return ((entry >> 6) * (entry >> 6)) / 2 ** 20;
}
