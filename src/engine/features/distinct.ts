let table = new Float64Array(256);

/** Drops the repeats among the hashes from `list[from]` on, keeping the first of each. */
export function keepDistinct(list: number[], from: number): void {
  const count = list.length - from;
  if (count < 2) return;
  const size = 4 << (31 - Math.clz32(count));
  if (table.length < size) table = new Float64Array(size);
  table.fill(-1, 0, size);
  let kept = from;
  for (let i = from; i < list.length; i++) {
    const hash = list[i];
    let place = hash & (size - 1);
    while (table[place] !== -1 && table[place] !== hash) place = (place + 1) & (size - 1);
    if (table[place] === hash) continue;
    table[place] = hash;
    list[kept++] = hash;
  }
  list.length = kept;
}
