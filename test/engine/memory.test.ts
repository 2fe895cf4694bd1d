import { expect, test } from 'vitest';
import { parseConfig } from '../../src/engine/config.ts';
import { compareIds } from '../../src/engine/hash.ts';
import { Heap, wordOf } from '../../src/engine/memory/heap.ts';
import { openLocalEngine } from '../../src/engine/open.ts';
import { Catalog } from '../../src/engine/points/catalog.ts';
import { Points } from '../../src/engine/points/points.ts';
import { shortest } from '../../src/engine/points/record.ts';
import { RecordWriter } from '../../src/engine/points/record-writer.ts';
import { dice, times } from './world.ts';

test('heap blocks never overlap, and a second view of the heap sees them whole', () => {
  const roll = dice(3);
  const heap = new Heap();
  const other = new Heap(heap.shared);
  const blocks = [];
  for (let mark = 1; mark < 3000; mark++) {
    const words = 1 + roll.int(roll.pick([8, 200, 9000]));
    blocks.push({ address: roll.pick([heap, other]).store(new Uint32Array(words).fill(mark)), words, mark });
    if (roll.random() < 0.4) {
      const [{ address, words }] = blocks.splice(roll.int(blocks.length), 1);
      heap.free(address, words);
    }
  }
  for (const { address, words, mark } of blocks) {
    const block = other.memoryOf(address).u32.subarray(wordOf(address), wordOf(address) + words);
    expect([block.length, block.every((word) => word === mark)]).toEqual([words, true]);
    heap.free(address, words);
  }
  expect(heap.liveBytes).toBe(0);
});

test('stored ids compare as their strings do', () => {
  const ids = ['a', 'ab', 'b', 'Z', 'é', '\uffff', '\ue000x', '😀', '😀a', '東', '10', '9'];
  const points = new Points();
  const records = new RecordWriter(parseConfig());
  for (const id of ids) points.add(id, records.write(id, {}, new Catalog([]), []), 0, 0);
  const slots = times(ids.length, (i) => i).sort((a, b) => points.table.compareIds(a, b));
  expect(slots.map((slot) => ids[slot])).toEqual(ids.toSorted(compareIds));
});

test('a float32 comes back as the short decimal that was sent, and always as the same float32', () => {
  for (const sent of [0.1, -2.5, 1e-20, 7.65432, 1e30, 123456.7]) expect(shortest(Math.fround(sent))).toBe(sent);
  const roll = dice(5);
  const values = new Float32Array(Uint32Array.from({ length: 20_000 }, () => roll.int(0x7f800000)).buffer);
  expect(values.filter((value) => Math.fround(shortest(value)) !== value)).toHaveLength(0);
});

test('a slow reader keeps what it can see, and nothing else; then records, slots and postings are all reclaimed', async () => {
  const local = await openLocalEngine({ threads: 0, liveGraph: false, config: { refresh: 'manual' } });
  const engine = local.serve();
  const { points, snapshots } = local.state;
  const ids = times(200, (i) => `p${i}`);
  const fill = (round) =>
    engine.upsertPoints(ids.map((id, i) => ({ id, features: { tags: [`r${round % 10}`, `i${i}`] } })));
  await fill(0);
  const oneCopy = points.table.heap.liveBytes;
  const slow = snapshots.pin();
  for (let round = 1; round < 30; round++) await fill(round);
  expect(points.table.heap.liveBytes).toBe(2 * oneCopy);
  expect(points.copyOf(points.ids.find('p7', slow.moment.revision), slow.catalog).features).toEqual({
    tags: ['r0', 'i7'],
  });
  expect(points.slots).toBeLessThan(1000);
  snapshots.release(slow);
  await engine.deletePoints(ids);
  expect(points.table.heap.liveBytes).toBe(0);
  await expect.poll(() => snapshots.current.generation.index.countPostings()).toBe(0);
  await engine.close();
});
