import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { loadFiles } from '../../dist/files/load.js';
import { openEngine } from '../../dist/index.js';
import { dedupe, falsePairs, grade, readCsv, table, tableIn, writeCsv } from './tables.mjs';

/** The least F1 with no labels, and after the judgements. */
const FLOORS = {
  historical: [92, 96],
  'fake-1000': [92, 97],
  'cora-citations': [84, 87],
  cddb: [86, 91],
  'fodors-zagats': [96, 99],
  patents: [50, 75],
  febrl: [99.4],
  musicbrainz: [97.2],
};
const [ROUNDS, PER_ROUND] = [5, 10];
/** An entity of more rows than this would hide what happens to the other rows. */
const LARGE = 20;

const judgedRow = (name, scores, floor) => ({ set: name, ...scores, floor, met: floor && scores.f1 >= floor });

export function* unlabelled(names = Object.keys(FLOORS)) {
  for (const name of names) {
    const { file, truth } = table(name);
    const { groups, seconds } = dedupe(file);
    yield { ...judgedRow(name, grade(truth, groups), FLOORS[name]?.[0]), seconds: Number(seconds.toFixed(1)) };
  }
}

/** Answers the review queue from the truth, with a refresh after each round. */
async function review({ file, truth }) {
  const engine = await openEngine({
    config: { labels: 'entity', refresh: 'manual' },
    liveGraph: false,
    async load({ declare, upsertPoints, judgePairs }) {
      const byName = (features) => Object.fromEntries(features.map(({ name, ...config }) => [name, config]));
      const graph = { features: [], closed: false, empty: true, upsertPoints, judgePairs };
      await loadFiles([file], { ...graph, declare: (found) => declare(byName(found)) }, { label: false, note() {} });
    },
  });
  try {
    for (let round = 1; round <= ROUNDS; round++) {
      const pairs = await engine.uncertainPairs(PER_ROUND);
      await engine.judgePairs(
        pairs.map(({ source: a, target: b }) => ({ a, b, similar: truth.get(a) === truth.get(b) })),
      );
      if (round < ROUNDS) await engine.refresh();
    }
    return (await engine.listJudgements()).map(({ a, b, similar }) => ({ a, b, similar }));
  } finally {
    await engine.close();
  }
}

export async function* judged(names = Object.keys(FLOORS).filter((name) => FLOORS[name][1])) {
  for (const name of names) {
    const { file, truth } = table(name);
    const pairs = writeCsv('pairs.csv', await review({ file, truth }));
    yield judgedRow(name, grade(truth, dedupe(file, '--pairs', pairs).groups), FLOORS[name]?.[1]);
  }
}

/** Files with no duplicates: the first row of each entity. */
export function* distinct(names = ['historical', 'fake-1000', 'febrl']) {
  for (const name of names) {
    const { file, truth } = table(name);
    const seen = new Set();
    const rows = readCsv(file).filter(({ id }) => !seen.has(truth.get(id)) && seen.add(truth.get(id)));
    const wrong = falsePairs(truth, dedupe(writeCsv('distinct.csv', rows)).groups);
    yield { set: name, rows: rows.length, 'false pairs': wrong, met: wrong < 0.005 * rows.length };
  }
}

function gradeCase(name, truth, groups) {
  const wrong = falsePairs(truth, groups);
  if (new Set(truth.values()).size === truth.size) return { case: name, 'false pairs': wrong, met: wrong <= 2 };
  const { f1 } = grade(truth, groups);
  return { case: name, 'false pairs': wrong, f1, met: f1 >= 95 };
}

/** The small tables in the folders of `KITH_CASES`, but for those that are to be linked. */
export function* cases(names) {
  if (!process.env.KITH_CASES) throw new Error('set KITH_CASES to the folder that holds a folder for each case');
  for (const name of names ?? readdirSync(process.env.KITH_CASES).filter((name) => !name.startsWith('link-'))) {
    const { file, truth } = tableIn(join(process.env.KITH_CASES, name));
    const { groups } = dedupe(file);
    yield gradeCase(name, truth, groups);
    const sizes = new Map();
    for (const entity of truth.values()) sizes.set(entity, (sizes.get(entity) ?? 0) + 1);
    const others = new Map([...truth].filter(([, entity]) => sizes.get(entity) <= LARGE));
    if (others.size < truth.size) yield gradeCase(`${name}, the other rows`, others, groups);
  }
}
