import { expect, test } from 'vitest';
import { parseConfig } from '../../src/engine/config.ts';
import { compareIds } from '../../src/engine/hash.ts';
import { Catalog } from '../../src/engine/points/catalog.ts';
import { Points } from '../../src/engine/points/points.ts';
import { RecordWriter } from '../../src/engine/points/record-writer.ts';
import { Best, CandidateLists, keptFor } from '../../src/engine/tracking/candidate-lists.ts';
import { dice, times } from './world.ts';

const points = new Points();
const writer = new RecordWriter(parseConfig({}));
for (let i = 0; i < 400; i++) points.add(`p${i}`, writer.write(`p${i}`, {}, new Catalog([]), []), i + 1, 0);
const { table } = points;

const byOverlap = (a, b) => b.dot - a.dot || table.hashes.get(a.slot) - table.hashes.get(b.slot);
const byScore = (a, b) => b.score - a.score || compareIds(table.idOf(a.slot), table.idOf(b.slot));

test.each([
  { k: 10, depth: 100, dots: 60_000, scores: 1000 },
  { k: 10, depth: 100, dots: 3, scores: 2 },
  { k: 1, depth: 64, dots: 66_000, scores: 50 },
  { k: 3, depth: 80, dots: 500, scores: 0 },
  { k: 40, depth: 5, dots: 1e6, scores: 1000 },
])('a standing query equals a fresh one, and says whenever it changes: %j', ({ k, depth, dots, scores }) => {
  const roll = dice(k + dots);
  const lists = new CandidateLists(table);
  const present = new Map();
  const ranked = () => [...present.values()].sort(byOverlap);
  let [told, searches] = [null, 0];
  for (let step = 0; step < 6000; step++) {
    const slot = roll.int(points.slots);
    const growing = step % 2000 < 1200;
    let changed = !told;
    if (present.has(slot) && (!growing || roll.random() < 0.3)) {
      changed = lists.remove(0, slot, present.get(slot).dot) || changed;
      present.delete(slot);
    } else if (!present.has(slot) && (growing || roll.random() < 0.1)) {
      const dot = 1 + roll.int(dots);
      // With no scores of its own, the case puts the best ones last, among the spare candidates.
      const score = Math.fround(scores > 0 ? roll.int(scores) / scores : 1 / dot);
      present.set(slot, { slot, dot, score });
      if (lists.admits(0, slot, table.hashes.get(slot), dot)) changed = lists.insert(0, slot, dot, score) || changed;
    }
    if (!lists.has(0)) {
      const kept = ranked().slice(0, keptFor(depth));
      const column = (type, name) => type.from(times(kept.length, (i) => kept[i][name]));
      const scored = {
        slots: column(Uint32Array, 'slot'),
        dots: column(Uint32Array, 'dot'),
        at: 0,
        count: kept.length,
      };
      lists.set(0, { ...scored, scores: column(Float32Array, 'score') }, { k, depth, least: 1 });
      searches++;
    }
    if (changed) {
      const best = lists.best(0, new Best(k));
      told = times(best.count, (i) => ({ slot: best.slots[i], dot: best.dots[i], score: best.scores[i] }));
    }
    expect(JSON.stringify(told)).toBe(JSON.stringify(ranked().slice(0, depth).sort(byScore).slice(0, k)));
  }
  expect(searches).toBeLessThan(400);
});
