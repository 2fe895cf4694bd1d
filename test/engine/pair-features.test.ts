import { expect, onTestFinished, test } from 'vitest';
import { textKindNames } from '../../src/engine/config.ts';
import { LEVELS } from '../../src/engine/evidence/levels.ts';
import { loadAddon } from '../../src/engine/native/addon.ts';
import { openLocalEngine } from '../../src/engine/open.ts';
import { PairFeatures } from '../../src/engine/scoring/pair-features.ts';
import { dice, times } from './world.ts';

const WORDS =
  `robert bob r jon john joan smith smyth schmidt jr sr iii ltd inc st street apt 12 21 5135 64gb 128gb c c++
  ps-lx350h pslx350h international intl plumbing катя 東京都港区 ٣٤٥ unknown abracadabra abrakadabrra`.split(/\s+/);

/** Families of near copies, in which every kind of text meets every level of agreement. */
function tangledPoints(seed) {
  const { int, pick, random } = dice(seed);
  const digits = (count) => times(count, () => int(10)).join('');
  const made = () => times(2 + int(9), () => pick([...'aeinrst'])).join('');
  const words = (most) => times(1 + int(most), () => (random() < 0.6 ? pick(WORDS) : made())).join(' ');
  const fresh = () => ({
    person: words(3),
    organisation: words(4),
    email: `${made()}@${pick(['gmail.com', 'mail.example'])}`,
    phone: `${pick(['', '+44 20'])}${digits(8)}`,
    address: `${1 + int(3)} ${words(2)} ${pick(['St', 'Street apt 1', 'Rd #2'])}`,
    date: `${1980 + int(3)}-0${1 + int(4)}-0${1 + int(4)}`,
    identifier: digits(3 + int(6)),
    title: words(6),
    plain: words(pick([2, 14, 400])),
    tags: times(int(pick([3, 300])), () => int(400)),
    links: times(int(3), () => `p${int(120)}`),
    price: pick([0, int(5), -1e300 * random(), 100 * random()]),
    colour: pick(['red', 'green', made()]),
    seen: 1e12 + int(3) * 1e9 * random(),
    place: { lat: int(3) * random(), lon: pick([180, -180, random()]) },
    direction: times(19, () => random() - 0.5),
    position: times(8, () => int(2)),
    device: made(),
  });
  function spoil(value) {
    if (typeof value !== 'string') return value;
    const at = int(value.length);
    const [head, tail] = [value.slice(0, at), value.slice(at)];
    return pick([
      head + tail.slice(1),
      head + (tail[1] ?? '') + tail[0] + tail.slice(2),
      head,
      `${head} ${tail}`,
      value,
    ]);
  }
  const origins = times(20, fresh);
  return times(120, (i) => {
    const [origin, other] = [origins[i % 20], fresh()];
    const variantOf = (name) =>
      pick([null, other[name], origin[name], spoil(origin[name]), spoil(spoil(spoil(origin[name])))]);
    return { id: `p${i}`, features: Object.fromEntries(Object.keys(origin).map((name) => [name, variantOf(name)])) };
  });
}

const features = {
  ...Object.fromEntries(textKindNames.map((kind) => [kind, { type: 'text', kind }])),
  plain: { type: 'text', kind: 'plain', ifNear: 0.7 },
  tags: { type: 'set', share: 2 },
  links: { type: 'links' },
  price: { type: 'number' },
  colour: { type: 'category' },
  seen: { type: 'time' },
  place: { type: 'geo' },
  direction: { type: 'vector', dimensions: 19 },
  position: { type: 'vector', dimensions: 8, metric: 'euclidean' },
  device: { type: 'payload', ifSame: 0.9, ifDifferent: 0.8 },
};

async function engineWith(points, config) {
  const engine = await openLocalEngine({ threads: 0, config, load: (to) => to.upsertPoints(points) });
  onTestFinished(() => engine.close());
  return engine;
}

/** Returns the rows of every pair. */
function expectSameAsPlain(generation, kernel, size) {
  const [plain, native] = ['typescript', kernel].map(
    (name) => new PairFeatures(generation.parts, generation.shared.epoch.termRarities, name),
  );
  // A point that is only described has its profile in a memory of its own.
  const subjects = times(size, (slot) => generation.subjectOf(slot % 7 ? slot : generation.table.recordOf(slot)));
  const stored = generation.subjectsOf(times(size, (slot) => slot));
  const width = plain.columns.length;
  const [evidenceStart, evidenceEnd] = plain.evidenceSpan;
  return subjects.map((anchor, i) => {
    const others = i % 2 ? stored : subjects;
    const [expected, actual, evidence] = [[plain], [native], [native, true]].map(([pairs, evidenceOnly]) => {
      const out = new Float32Array((1 + size) * width).fill(7, width);
      pairs.fill(anchor, others, size, out, 1, evidenceOnly);
      return out;
    });
    const isEvidence = (column) => column === 0 || (column >= evidenceStart && column < evidenceEnd);
    const wrong = expected.findIndex(
      (value, at) => value !== actual[at] || (isEvidence(at % width) && value !== evidence[at]),
    );
    expect([actual[wrong], evidence[wrong]], plain.columns[wrong % width]).toEqual([expected[wrong], expected[wrong]]);
    const bounds = [plain, native].map((pairs) => {
      const out = Float32Array.from(times(2 * size, (at) => at % 2));
      pairs.bound(anchor, others, size, out, 0);
      return out.join();
    });
    expect(bounds[1]).toBe(bounds[0]);
    return { values: actual.subarray(width), bounds: bounds[1].split(',') };
  });
}

test.each(loadAddon().kernels())('%s gives the same pair features and bounds as TypeScript', async (kernel) => {
  const points = tangledPoints(kernel.length);
  const { generation } = (await engineWith(points, { features })).state.snapshots.current;
  const rows = expectSameAsPlain(generation, kernel, points.length);
  const { columns, levelColumns } = generation.pairs;
  const levels = rows.flatMap(({ values }) => [
    ...values.filter((_, at) => levelColumns.includes(at % columns.length)),
  ]);
  expect(new Set(levels).size).toBe(LEVELS);
  expect(new Set(rows.flatMap(({ bounds }) => bounds)).size).toBe(5);
});

test('so it does for guessed classes, and for features that came after the fit', async () => {
  const { random } = dice(4);
  const points = times(150, (i) => ({
    id: `p${i}`,
    label: `class ${i % 3}`,
    features: { direction: times(20, (at) => random() + (at === i % 3 ? 0.9 : 0)) },
  }));
  const engine = await engineWith(points, { labels: 'class', model: { family: 'mlp' }, refresh: 'manual' });
  await engine.writes.upsertPoints(
    times(20, (i) => ({ id: `late ${i}`, features: { age: i % 7, name: `name ${i}` } })),
  );
  const { generation } = engine.state.snapshots.current;
  expect(generation.parts.map(({ kind }) => kind)).toEqual(['feature', 'field', 'class', 'late', 'late']);
  expectSameAsPlain(generation, loadAddon().kernels()[0], 170);
});
