import { expect, onTestFinished, test } from 'vitest';
import { textKindNames } from '../../src/engine/config.ts';
import { LEVELS } from '../../src/engine/evidence/levels.ts';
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
    price: int(5),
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

test.each([1, 2, 3])('C++ gives the same pair features as TypeScript (seed %i)', async (seed) => {
  const features = {
    ...Object.fromEntries(textKindNames.map((kind) => [kind, { type: 'text', kind }])),
    tags: { type: 'set', share: 2 },
    links: { type: 'links' },
    price: { type: 'number' },
  };
  const points = tangledPoints(seed);
  const engine = await openLocalEngine({ threads: 0, config: { features }, load: (to) => to.upsertPoints(points) });
  onTestFinished(() => engine.close());
  const { generation } = engine.state.snapshots.current;
  const plain = new PairFeatures(generation.parts, generation.shared.epoch.termRarities, null);
  // A point that is only described has its profile in a memory of its own.
  const subjects = points.map((_, slot) => generation.subjectOf(slot % 7 ? slot : generation.table.recordOf(slot)));
  const width = plain.columns.length;
  const levels = new Set();
  for (const anchor of subjects) {
    const [expected, actual] = [plain, generation.pairs].map((pairs) => {
      const out = new Float32Array((1 + subjects.length) * width);
      pairs.fill(anchor, subjects, subjects.length, out, 1);
      return out;
    });
    const wrong = expected.findIndex((value, at) => value !== actual[at]);
    expect(actual[wrong], plain.columns[wrong % width]).toBe(expected[wrong]);
    for (let at = width; at < actual.length; at += width) {
      for (const column of plain.levelColumns) levels.add(actual[at + column]);
    }
  }
  expect(levels.size).toBe(LEVELS);
});
