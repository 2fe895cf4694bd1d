// A made-up catalogue that has a feature of every type.
export const config = {
  features: {
    embedding: { type: 'vector', dimensions: 8 },
    title: { type: 'text' },
    tags: { type: 'set' },
    related: { type: 'links' },
    brand: { type: 'category' },
    price: { type: 'number' },
    listed: { type: 'time' },
    depot: { type: 'geo' },
    shelves: { type: 'buckets' },
    extra: { type: 'payload' },
  },
  refresh: 'manual',
};

const finishes = ['oak', 'matte black', 'émaillé', 'brushed steel', '竹', 'walnut', 'linen'];
const things = ['lamp', 'kettle', 'stool', 'shelf', 'clock', 'teapot', 'mirror', 'rug', 'vase', 'bench', 'tray'];

export const idOf = (i) => (i % 2 === 0 ? String(i).padStart(4, '0') : `item-${i}`);

/** Points 3n, 3n + 1 and 3n + 2 describe the same thing. Two things in three are labelled. */
export function item(i) {
  const thing = Math.floor(i / 3);
  const features = {
    embedding: Array.from(
      { length: 8 },
      (_, d) => (((thing * (d + 3) * 7 + d * d) % 17) - 8) / 4 + (d === i % 8 ? 0.25 : 0),
    ),
    title: `${finishes[thing % 7]} ${things[thing % 11]} no. ${100 + thing}${['', ', boxed', ' "as new"'][i % 3]}`,
    tags: [things[thing % 11], `room ${thing % 5}`],
    related: [idOf(thing * 3 + ((i + 1) % 3)), `supplier-${thing % 9}`],
    brand: `brand ${thing % 6}`,
    price: 10 + thing * 2.5 + (i % 3) / 4,
    listed: new Date(Date.UTC(2024, 0, 1 + thing * 5 + (i % 3))).toISOString(),
    depot: { lat: -60 + ((thing * 7) % 120), lon: 179.5 - ((thing * 31) % 359) },
    shelves: [`aisle ${thing % 13}`],
    extra: { stock: i, notes: [null, true, 'a\nb'] },
  };
  // Every feature is missing from some point.
  delete features[Object.keys(features)[i % 23]];
  return { id: idOf(i), features, label: thing % 3 === 0 ? null : `thing ${thing}` };
}

export const items = (count, from = 0) => Array.from({ length: count }, (_, i) => item(from + i));

export const judgements = [
  { a: idOf(0), b: idOf(10), similar: false },
  { a: idOf(0), b: idOf(1), similar: true },
  { a: idOf(18), b: idOf(20), similar: true },
];
