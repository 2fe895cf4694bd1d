import { describe, expect, test, vi } from 'vitest';
import { ResultMeter, ResultMeters } from '../../src/server/result-meter.ts';
import { serve } from './harness.ts';

const tooLarge = { code: 'LIMIT_EXCEEDED', message: expect.stringContaining('responseBytes') };
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const POINT_BYTES = 900_000;
const bulky = times(40, (i) => ({ id: `p${i}`, features: { tags: ['all'], extra: 'x'.repeat(POINT_BYTES) } }));
const serveBulky = () => serve({ points: bulky, liveGraph: false, settings: { limits: { responseBytes: 4e6 } } });

/** Counts the bytes of points that the engine goes on to copy for the server. */
function countCopies(engine) {
  const copied = { bytes: 0 };
  for (const name of ['getPoints', 'listPoints', 'neighbors', 'neighborhoods', 'search']) {
    const read = engine[name];
    vi.spyOn(engine, name).mockImplementation((...args) => {
      const meter = args.pop();
      const charge = (bytes) => {
        meter.charge(bytes);
        copied.bytes += bytes;
      };
      return read(...args, { features: meter.features, charge });
    });
  }
  return copied;
}

const wide = (fields) => ({
  pointsById: `{ pointsById(ids: ${JSON.stringify(times(5_000, () => 'p0'))}) { ${fields} } }`,
  aliases: `{ ${times(1_000, (i) => `a${i}: point(id: "p0") { ${fields} }`).join(' ')} }`,
  page: `{ points(first: 40) { nodes { ${fields} } } }`,
  neighbors: `{ neighbors(point: {id: "p0"}, k: 39) { point { ${fields} } } }`,
  search: `{ search(text: "all", k: 39) { point { ${fields} } } }`,
  nested: `{ point(id: "p0") { neighbors { point { neighbors { point { ${fields} } } } } } }`,
});

describe('a result with large points', () => {
  test('is refused while it is built, however it asks for them', async () => {
    const { engine, refusal, connect } = await serveBulky();
    const copied = countCopies(engine);
    const { first } = connect();
    for (const [name, query] of Object.entries(wide('features'))) {
      copied.bytes = 0;
      expect(await refusal(query), name).toMatchObject(tooLarge);
      expect(copied.bytes, name).toBeGreaterThan(POINT_BYTES);
      expect(copied.bytes, name).toBeLessThanOrEqual(2 ** 24);
      expect((await first(query)).errors[0].extensions.code, name).toBe(tooLarge.code);
    }
    expect(await refusal('{ pointsById(ids: ["p0", "p1", "p0"]) { features } }')).toBeUndefined();
  });

  test('copies no features unless it reads them', async () => {
    const { engine, refusal } = await serveBulky();
    const copied = countCopies(engine);
    for (const query of Object.values(wide('id label'))) expect(await refusal(query)).toBeUndefined();
    expect(copied.bytes).toBeLessThan(POINT_BYTES);
  });

  test.each(['', ', exhaustive: true'])('ends its own subscription and no other%s', async (more) => {
    const { connect } = await serveBulky();
    const watch = (k, fields) =>
      connect().first(
        `subscription { neighborhoodChanged(point: {id: "p0"}, k: ${k}${more}) { added { point { ${fields} } } } }`,
      );
    const [large, bare, ...small] = await Promise.all([
      watch(39, 'features'),
      watch(39, 'id'),
      ...times(8, () => watch(3, 'features')),
    ]);
    expect(large.errors[0].message).toContain('responseBytes');
    expect(bare.data.neighborhoodChanged.added).toHaveLength(39);
    for (const { data } of small) expect(data.neighborhoodChanged.added).toHaveLength(3);
  });

  test('shows the point as it is after a change, though readers share a copy', async () => {
    const { engine } = await serveBulky();
    const kept = [];
    for (const letter of 'abcdefgh') {
      await engine.upsertPoints([{ id: 'p0', features: { extra: letter.repeat(20_000) } }]);
      kept.push(...(await engine.getPoints(['p0'])));
    }
    expect(kept.map(({ features }) => features.extra[0]).join('')).toBe('abcdefgh');
  });
});

test('large results together are bounded, small ones still pass, and one that ends makes room', () => {
  const all = new ResultMeters({ responseBytes: 50e6 });
  const charged = (bytes) => {
    using meter = new ResultMeter(all, true);
    meter.charge(bytes);
  };
  const full = times(4, () => new ResultMeter(all, true));
  for (const meter of full) meter.charge(100e6);
  expect(() => charged(20e6)).toThrow('too many large results');
  charged(1e6);
  full[0][Symbol.dispose]();
  charged(100e6);
  expect(() => full[0].charge(1)).toThrow('has ended');
});

test('a result with much text is refused', async () => {
  const points = times(30, (i) => ({ id: `${i}`.padEnd(4_000, '.'), features: {} }));
  const { refusal } = await serve({ points, settings: { limits: { responseBytes: 100_000 } } });
  expect(await refusal('{ points(first: 30) { edges { cursor } } }')).toMatchObject(tooLarge);
  expect(await refusal('{ points(first: 10) { edges { cursor } } }')).toBeUndefined();
});
