import { describe, expect, onTestFinished, test } from 'vitest';
import { createIndex, openIndex } from '../../src/engine/index/indexes.ts';
import { Matches, NO_SLOT } from '../../src/engine/index/sparse-index.ts';
import { loadAddon } from '../../src/engine/native/addon.ts';
import { allKernels, dice, times } from './world.ts';

function randomEmbedding(roll, buckets, heaviest) {
  const ids = [...new Set(times(roll.int(12), () => Math.floor(roll.random() ** 2 * buckets) * 2 ** 33))];
  const weights = Uint8Array.from(ids, () => 1 + roll.int(heaviest));
  return { buckets: Float64Array.from(ids), weights, size: ids.length };
}

function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.size; i++) {
    const j = b.buckets.indexOf(a.buckets[i]);
    if (j >= 0) sum += a.weights[i] * b.weights[j];
  }
  return sum;
}

const listed = ({ slots, dots, count }) => times(count, (i) => [slots[i], dots[i]]);

describe.each(allKernels)('the %s index', (kernel) => {
  test.each([
    { name: 'many ties', slots: 320, buckets: 10, heaviest: 1 },
    { name: 'sums past 16 bits', slots: 640, buckets: 14, heaviest: 255 },
    { name: 'many windows', slots: 300_032, buckets: 30, heaviest: 60 },
    { name: 'mostly empty lists', slots: 70_016, buckets: 5000, heaviest: 60 },
  ])('gives the brute-force candidates after random changes: $name', ({ slots, buckets, heaviest }) => {
    const roll = dice(slots);
    const index = openIndex(createIndex(kernel));
    onTestFinished(() => index.destroy());
    const stored = new Map();
    const lifetimes = new Float64Array(2 * slots);
    const ties = Float64Array.from({ length: slots }, roll.random);
    const floors = Uint16Array.from({ length: slots }, () => roll.pick([0, 1, roll.int(heaviest ** 2), 65535]));
    const out = new Matches();
    let found = 0;
    for (let round = 0; round < 25; round++) {
      const gone = [...stored.keys()].filter(() => roll.random() < (round % 8 === 7 ? 0.9 : 0.1));
      for (let part = 0; part < 3; part++) index.remove(Uint32Array.from(gone), part, 3);
      if (gone.length % 2 === 0) index.pack?.();
      for (const slot of gone) stored.delete(slot);
      for (const slot of times(200, () => roll.int(slots))) {
        if (stored.has(slot)) continue;
        stored.set(slot, randomEmbedding(roll, buckets, heaviest));
        index.add(slot, stored.get(slot));
        lifetimes.set([roll.int(7), roll.pick([Infinity, Infinity, roll.int(10)])], 2 * slot);
      }
      expect(index.countPostings()).toBe([...stored.values()].reduce((sum, { size }) => sum + size, 0));

      for (let i = 0; i < 6; i++) {
        const query = randomEmbedding(roll, buckets, heaviest);
        const dots = [...stored].map(([slot, embedding]) => [slot, dot(query, embedding)]).filter(([, sum]) => sum > 0);
        const search = {
          lifetimes,
          ties,
          revision: 5,
          exclude: roll.pick([NO_SLOT, dots[0]?.[0] ?? 0]),
          limit: roll.pick([1, 7, 100, 1e6]),
          least: roll.pick([0, 1, roll.pick(dots)?.[1] ?? 3]),
          tieBelow: roll.pick([undefined, undefined, ties[dots[0]?.[0] ?? 0]]),
          accept: roll.pick([undefined, (slot) => slot % 3 === 0, (slot) => slot % 97 === 0]),
          apart:
            query.size % 3 === 0 ? { sources: Uint32Array.from(ties, (_, slot) => slot % 3), source: 1 } : undefined,
        };
        const expected = dots
          .filter(([slot, sum]) => sum >= search.least && slot !== search.exclude && (search.accept?.(slot) ?? true))
          .filter(([slot]) => ties[slot] < (search.tieBelow ?? Infinity))
          .filter(([slot]) => !search.apart || slot % 3 !== 1)
          .filter(([slot]) => lifetimes[2 * slot] <= 5 && 5 < lifetimes[2 * slot + 1])
          .sort((a, b) => b[1] - a[1] || ties[a[0]] - ties[b[0]]);
        index.search(query, search, out);
        expect(listed(out)).toEqual(expected.slice(0, search.limit));
        found += out.count;
        index.reach(query, floors, out);
        expect(listed(out)).toEqual(dots.filter(([slot, sum]) => sum >= floors[slot]).sort((a, b) => a[0] - b[0]));
      }
    }
    expect(found).toBeGreaterThan(200);
  });
});

test('the native index gives back the space of removed points', () => {
  const addon = loadAddon();
  const handle = addon.create(0);
  const index = openIndex(handle);
  const empty = addon.countBytes(handle);
  const roll = dice(1);
  for (let slot = 0; slot < 20_000; slot++) index.add(slot, randomEmbedding(roll, 5000, 9));
  expect(addon.countBytes(handle)).toBeGreaterThan(10 * empty);
  index.remove(Uint32Array.from(times(20_000, (slot) => slot)));
  expect(addon.countBytes(handle)).toBe(empty);
  index.destroy();
});

test('no argument from JavaScript crashes the addon', () => {
  const addon = loadAddon();
  const roll = dice(7);
  const detached = new Uint32Array(64);
  structuredClone(detached.buffer, { transfer: [detached.buffer] });
  const numbers = [0, 1, 3, 64, 65, 4096, 2 ** 24 - 1, 2 ** 24, 2 ** 32 - 1, 2 ** 32, -1, 0.5, NaN, Infinity];
  const junk = [undefined, null, 'x', {}, [], 1n, Symbol('s'), detached, new DataView(new ArrayBuffer(8)), ...numbers];
  const array = (type) => () =>
    type.from({ length: roll.pick([0, 1, 3, 64, 100, 1024, 2048]) }, () => roll.pick(numbers));
  const [f64, u8, u16, i16, u32] = [Float64Array, Uint8Array, Uint16Array, Int16Array, Uint32Array].map(array);
  const number = () => roll.pick(numbers.slice(0, 7));
  const handle = addon.create(0);
  const index = () => handle;
  const signatures = {
    add: [index, number, f64, u8, number],
    remove: [index, u32, number, number],
    pack: [index],
    savePart: [index, number, u8, u32],
    loadPart: [index, number, u32, u32, number],
    search: [index, f64, u8, number, f64, f64, number, number, number, u32, number, number, number, u32, u32],
    reach: [index, f64, u8, number, u16, u32, u32],
    sizesOf: [index, f64, u8, number, u32],
    countPostings: [index],
    hashVector: [() => 0, f64, i16, i16, () => 64, () => 16, () => 1, number, number, u32],
    addRows: [f64, u32, f64, number, f64],
    prefetch: [u32, u32, number, number],
    sumTrees: [() => 0, u32, u32, array(Float32Array), number, number, array(Float32Array)],
  };
  const outcomes = { returned: 0, threw: 0 };
  for (let i = 0; i < 6000; i++) {
    const [name, makers] = roll.pick(Object.entries(signatures));
    const args = makers.map((make) => (roll.random() < 0.05 ? roll.pick(junk) : make()));
    try {
      addon[name](...args);
      outcomes.returned++;
    } catch (error) {
      expect(error.message).toMatch(/^expected|out of range/);
      outcomes.threw++;
    }
  }
  expect(Math.min(outcomes.returned, outcomes.threw)).toBeGreaterThan(1000);
  addon.destroy(handle);
  expect(() => addon.countPostings(handle)).toThrow('expected an open index');
});
