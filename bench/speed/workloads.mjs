// The data that the speed benchmarks run on: the real sets in KITH_DATA, and synthetic ones grown from wordnet.
import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { createGunzip } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { seededRandom } from '../../dist/engine/hash.js';

async function readSet(name) {
  const folder = process.env.KITH_DATA ?? '.';
  const file = join(folder, name, 'points.jsonl.gz');
  if (!existsSync(file)) throw new Error(`${file} is missing; set KITH_DATA to the folder of data sets`);
  const points = [];
  for await (const line of createInterface({ input: createReadStream(file).pipe(createGunzip()) })) {
    const { id, label, ...features } = JSON.parse(line);
    if (features.embedding) features.embedding = Float32Array.from(features.embedding);
    points.push({ id, label, features });
  }
  const { features } = JSON.parse(readFileSync(join(folder, name, 'kith.json'), 'utf8'));
  return { features, size: points.length, point: (i) => points[i] };
}

/**
 * Point i is wordnet's point i mod 117,659 with noise of about 0.3 times its length, and keeps that point's label.
 * Any i may be asked for, also past `size`.
 */
async function grow(size, dimensions, moreFeatures, describe) {
  const base = await readSet('wordnet');
  const point = (i) => {
    const random = seededRandom(i);
    const { features, label } = base.point(i % base.size);
    const noise = (0.3 * (Math.hypot(...features.embedding) || 100) * Math.sqrt(12)) / Math.sqrt(dimensions);
    const embedding = new Float32Array(dimensions);
    for (let d = 0; d < dimensions; d++) embedding[d] = (features.embedding[d] ?? 0) + noise * (random() - 0.5);
    return { id: String(i), label, features: { embedding, ...describe(i, random, base) } };
  };
  return { features: { embedding: { type: 'vector', dimensions }, ...moreFeatures }, size, point };
}

/** The shape of ogbn-arxiv: a 128-d vector and a year, with each year a fifth rarer than the next. */
const papers = (size) =>
  grow(size, 128, { year: { type: 'number' } }, (_, random) => ({
    year: Math.max(1971, 2020 + Math.ceil(Math.log(1 - random()) / 0.22)),
  }));

/** The shape of ogbn-products: a 100-d vector and about 50 links, most to copies of the same or a linked wordnet point. */
const products = (size) =>
  grow(size, 100, { links: { type: 'links' } }, (i, random, base) => {
    const near = [i % base.size, ...(base.point(i % base.size).features.links ?? []).map((id) => Number(id.slice(1)))];
    const link = () => {
      if (random() < 0.3) return Math.floor(random() ** 2 * size);
      return near[Math.floor(random() * near.length)] + base.size * Math.floor((random() * size) / base.size);
    };
    return { links: Array.from({ length: 10 + Math.floor(random() * 81) }, () => String(link())) };
  });

/** The `records.csv` of generated people in the folder that KITH_PEOPLE names. */
function people() {
  if (!process.env.KITH_PEOPLE) throw new Error('set KITH_PEOPLE to a folder that has a records.csv of people');
  const rows = parse(readFileSync(join(process.env.KITH_PEOPLE, 'records.csv')), { columns: true });
  const { id: _, ...columns } = rows[0];
  const features = Object.fromEntries(Object.keys(columns).map((name) => [name, { type: 'text' }]));
  const point = (i) => {
    const { id, ...values } = rows[i];
    return { id, features: Object.fromEntries(Object.entries(values).filter(([, value]) => value !== '')) };
  };
  return { features, size: rows.length, point };
}

const synthetic = {
  people,
  'papers-10k': () => papers(10_000),
  'papers-100k': () => papers(100_000),
  'papers-169k': () => papers(169_343),
  'papers-1M': () => papers(1_000_000),
  'products-300k': () => products(300_000),
  'products-2.4M': () => products(2_449_029),
};

/** `{ features, size, point(i) }`. A name that ends in `/vectors` has only the set's vector, and no labels. */
export async function loadWorkload(name) {
  const [set, part] = name.split('/');
  const whole = await (synthetic[set]?.() ?? readSet(set));
  if (part !== 'vectors') return whole;
  const point = (i) => ({ id: whole.point(i).id, features: { embedding: whole.point(i).features.embedding } });
  return { features: { embedding: whole.features.embedding }, size: whole.size, point };
}

export function* batchesOf({ point }, from, to, size = 1000) {
  for (let at = from; at < to; at += size)
    yield Array.from({ length: Math.min(size, to - at) }, (_, i) => point(at + i));
}
