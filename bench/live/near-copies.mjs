// How the cost of the live graph grows with a campaign of near copies that arrives after the epoch was fitted.
// Usage: node bench/live/near-copies.mjs [copies...]
import { seededRandom } from '../../dist/engine/hash.js';
import { openEngine } from '../../dist/index.js';

const TEMPLATE = 'claim your free prize today at our online shop and win big';
const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [3_000, 12_000, 48_000];

const random = seededRandom(1);
const word = () => Math.floor(36 ** 5 * random() ** 3).toString(36);
const range = (from, to, make) => Array.from({ length: to - from }, (_, i) => make(from + i));
const other = (i) => ({ id: `p${i}`, features: { text: range(0, 8, word).join(' '), tags: [word(), word()] } });
const copy = (i) => ({ id: `c${i}`, features: { text: `${TEMPLATE} ${word()}`, tags: ['promo', `user ${i}`] } });

async function cpuMs(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

console.log('| near copies | ms of CPU a copy, in one burst | ms for each further one | largest group |');
console.log('|---|---|---|---|');
for (const size of sizes) {
  const features = { text: { type: 'text' }, tags: { type: 'set' } };
  const engine = await openEngine({
    config: { features, model: { family: 'untrained' }, refresh: 'manual' },
    load: (loader) => loader.upsertPoints(range(0, 2_000, other)),
  });
  const write = (from, to) => engine.upsertPoints(range(from, to, copy)).then(() => engine.status({ settled: true }));
  await engine.status({ settled: true });
  const burst = await cpuMs(() => write(0, size));
  const trickle = await cpuMs(async () => {
    for (let at = size; at < size + 400; at += 50) await write(at, at + 50);
  });
  const [largest] = (await engine.live.listClusters({ kind: 'DUPLICATES', minSize: 2, first: 1 })).items;
  console.log(`| ${size} | ${(burst / size).toFixed(2)} | ${(trickle / 400).toFixed(1)} | ${largest?.size} |`);
  await engine.close();
}
