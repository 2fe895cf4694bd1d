import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCursor, writeCursor } from '../../src/engine/analytics/reach/stamps.ts';
import { readBackup } from '../../src/engine/storage/backup-format.ts';
import { decode, encode } from '../../src/engine/storage/codec.ts';
import { clusterPage, judgementPage, memberPage, pointPage } from '../../src/resolvers/pages.ts';
import { open } from '../engine/world.ts';
import { tempFolder } from '../storage/folders.ts';
import { head, point, withStore } from '../storage/plain-store.ts';
import { damage, damagedText, inPieces, outcomeOf, runs, textOf } from './inputs.ts';

test('a damaged backup is refused, unless it still holds the same entries', async () => {
  const backup = await withStore(tempFolder(), async (store) => {
    await store.commit([point(1, 8), point(2, 8), { kind: 'label', key: 1, label: 'x' }, head(1)]);
    const chunks = [];
    for await (const chunk of store.backup()) chunks.push(chunk);
    return Buffer.concat(chunks);
  });
  async function entriesOf(bytes, size) {
    const entries = [];
    for await (const batch of readBackup(inPieces(bytes, size))) entries.push(...batch);
    return entries;
  }
  const sound = await entriesOf(backup, Infinity);
  await fc.assert(
    fc.asyncProperty(damage, fc.integer({ min: 1, max: 300 }), async (harm, size) => {
      const outcome = await outcomeOf(() => entriesOf(harm(backup), size));
      if (outcome.refused) expect(outcome.refused).toContain('backup');
      else expect(outcome).toEqual(sound);
    }),
    runs(500),
  );
});

const entry = fc.record({
  kind: fc.string({ unit: 'binary' }),
  records: fc.uint32Array(),
  weights: fc.float64Array(),
  rest: fc.anything({ maxDepth: 2 }),
});

test('a log entry reads back as it was, and a damaged one is refused', () =>
  fc.assert(
    fc.property(entry, damage, (value, harm) => {
      const bytes = encode(value);
      expect(decode(bytes)).toEqual(value);
      const damaged = harm(bytes);
      if (damaged.equals(bytes)) return;
      expect(decode(damaged)).toBeUndefined();
    }),
    runs(300),
  ));

test('a malformed log entry with a right checksum is read or refused', () =>
  fc.assert(
    fc.property(entry, damage, (value, harm) => {
      const body = harm(encode(value).subarray(4));
      const bytes = Buffer.concat([Buffer.alloc(4), body]);
      bytes.writeUInt32LE(crc32(body));
      expect(() => decode(bytes)).not.toThrow();
    }),
    runs(300),
  ));

test('any cursor gives a page or is refused as a cursor', async () => {
  const engine = await open({ config: { refresh: 'manual' }, liveGraph: true });
  await engine.upsertPoints(['a', 'b'].map((id) => ({ id, features: { name: 'tin owl' } })));
  await engine.status({ settled: true });
  const context = { engine, live: engine.live };
  const [cluster] = await engine.live.clustersOf('DUPLICATES', ['a']);
  const pagers = [
    ['["points","a"]', (page) => pointPage(context, page)],
    ['["members","a"]', (page) => memberPage(context, cluster.id, page)],
    ['["judgements",["a","b"]]', (page) => judgementPage(context, page)],
    [
      JSON.stringify(['clusters', { id: cluster.id, size: 2 }]),
      (page) => clusterPage(context, { ...page, kind: 'DUPLICATES', minSize: 2 }),
    ],
  ];
  const tokens = [...'[]{}",:-09', '1e999', 'null', '\\ud800', '\\u0000', '"__proto__"'];
  for (const [sound, pageAfter] of pagers) {
    const encoded = damagedText(fc.constant(sound), tokens).map((text) => Buffer.from(text).toString('base64url'));
    await fc.assert(
      fc.asyncProperty(fc.oneof(encoded, fc.string()), async (after) => {
        const page = await outcomeOf(() => pageAfter({ first: 2, after }));
        if (!page.edges) expect(page.refused).toMatch(/^after/);
      }),
      runs(150),
    );
  }
});

test('the cursor of an alert reads back, and any other text gives a number or is refused', () => {
  const terms = { label: 'spam', minScore: 0.5 };
  return fc.assert(
    fc.asyncProperty(fc.maxSafeNat(), textOf([...'0az-'], 14), async (stamp, text) => {
      expect(readCursor(terms, writeCursor(terms, stamp))).toBe(stamp);
      const outcome = await outcomeOf(() => readCursor(terms, text));
      expect(Number.isFinite(outcome) || outcome.refused.startsWith('after')).toBe(true);
    }),
    runs(300),
  );
});
