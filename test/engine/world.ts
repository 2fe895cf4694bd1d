import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { seededRandom } from '../../src/engine/hash.ts';
import { loadAddon } from '../../src/engine/native/addon.ts';
import { openEngine } from '../../src/engine/open.ts';

export const allKernels = [...loadAddon().kernels(), 'typescript'];

export function dice(seed) {
  const random = seededRandom(seed);
  const int = (below) => Math.floor(random() * below);
  return {
    random,
    int,
    pick: (list) => list[int(list.length)],
    normal: () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()),
    shuffle: (list) =>
      list
        .map((item) => [random(), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item),
  };
}

export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'kith-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** An engine that closes with the test. It runs inline, with no live graph and no refresh of its own, unless told. */
export async function open({ config = {}, ...options } = {}) {
  const engine = await openEngine({
    threads: 0,
    liveGraph: false,
    config: { refresh: 'manual', ...config },
    ...options,
  });
  onTestFinished(() => engine.close());
  return engine;
}

export const everyType = {
  vector: { type: 'vector', dimensions: 6 },
  place: { type: 'geo' },
  title: { type: 'text' },
  body: { type: 'text' },
  tags: { type: 'set' },
  links: { type: 'links' },
  kind: { type: 'category' },
  price: { type: 'number' },
  seen: { type: 'time' },
  own: { type: 'buckets' },
  extra: { type: 'payload' },
};

/** Values from small ranges, so that ties and identical points are common. Any feature may be missing. */
export function randomFeatures({ int, pick, random }, ids) {
  const words = (count) =>
    times(count, () => pick(['red', 'oak', 'café', 'x-15', '東京', 'tin', 'sea', 'owl'])).join(' ');
  const all = {
    vector: times(6, () => int(3) - 1),
    place: { lat: int(3), lon: pick([-180, 179.99, 12]) },
    title: words(1 + int(2)),
    body: words(int(5)),
    tags: times(int(4), () => pick(['a', 'b', 'c', 7, 8])),
    links: times(int(3), () => pick(ids)),
    kind: pick(['p', 'q', true]),
    price: int(20) / 4,
    seen: `2024-01-0${1 + int(9)}`,
    own: times(int(3), () => int(6)),
    extra: { n: int(3) },
  };
  const keep = pick([0.1, 0.4, 0.9]);
  return Object.fromEntries(Object.entries(all).filter(() => random() < keep));
}

/** Applies one random write to the engine and to `model`, a map from id to features. */
export async function randomWrite(engine, model, roll, ids, make = () => randomFeatures(roll, ids)) {
  const chosen = times(1 + roll.int(roll.pick([2, 2, 8])), () => roll.pick(ids));
  const kind = roll.random();
  if (kind < 0.3) {
    for (const id of chosen) model.delete(id);
    return engine.deletePoints(chosen);
  }
  if (kind < 0.45) {
    const patches = chosen.filter((id) => model.has(id)).map((id) => ({ id, features: make() }));
    for (const { id, features } of patches) model.set(id, { ...model.get(id), ...features });
    return engine.updatePoints(patches);
  }
  const points = chosen.map((id) => ({ id, features: make() }));
  for (const { id, features } of points) model.set(id, features);
  return engine.upsertPoints(points);
}

export const plain = (neighbors) => neighbors?.map(({ point, score, overlap }) => [point.id, score, overlap]) ?? null;
export const idsOf = (neighbors) => neighbors.map(({ point }) => point.id);

export async function allNeighborhoods(engine, ids, options) {
  const refs = ids.map((id) => ({ id }));
  return (await engine.neighborhoods(refs, options)).map(plain);
}
