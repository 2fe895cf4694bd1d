import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { openEngine } from '../build.mjs';

function read(set, file) {
  if (!process.env.KITH_DATA) throw new Error('set KITH_DATA to the folder that holds the data sets');
  return readFileSync(join(process.env.KITH_DATA, set, file));
}

export function readSet(name) {
  const lines = gunzipSync(read(name, 'points.jsonl.gz')).toString().trim().split('\n');
  const points = lines.map((line) => {
    const { id, label = null, ...features } = JSON.parse(line);
    return { id, label, features };
  });
  return { name, config: JSON.parse(read(name, 'kith.json')), points };
}

/** `split` is train, valid or test. */
export function readPairs(name, split) {
  const rows = parse(read(name, `pairs-${split}.csv`), { columns: true });
  return rows.map(({ a, b, similar }) => ({ a, b, similar: similar === 'true' }));
}

/** From id to label, for the evaluation points. */
export function readTruth(name) {
  return new Map(parse(read(name, 'truth.csv'), { from: 2 }));
}

export function withoutLabels(set) {
  return { ...set, points: set.points.map((point) => ({ ...point, label: null })) };
}

/** The options of an engine that loads the set into memory, with every other setting at its default. */
export function optionsFor({ config, points }, judgements = []) {
  return {
    config,
    liveGraph: false,
    async load(loader) {
      for (let at = 0; at < points.length; at += 10_000) await loader.upsertPoints(points.slice(at, at + 10_000));
      if (judgements.length > 0) await loader.judgePairs(judgements);
    },
  };
}

/** Gives `work` an engine, its epoch, and the seconds that loading, fitting and indexing took together. */
export async function withEngine(options, work) {
  const start = performance.now();
  const engine = await openEngine(options);
  try {
    return await work({ engine, seconds: (performance.now() - start) / 1000, epoch: (await engine.status()).epoch });
  } finally {
    await engine.close();
  }
}

export function scorePairs(engine, pairs) {
  return engine.similarities(pairs.map(({ a, b }) => ({ a: { id: a }, b: { id: b } })));
}

/** Each point's neighbors as `{ id, score }`. With k at 100, these are all of its candidates. */
export async function neighborsOf(engine, ids, k) {
  const lists = [];
  for (let at = 0; at < ids.length; at += 200) {
    const found = await engine.neighborhoods(
      ids.slice(at, at + 200).map((id) => ({ id })),
      { k },
    );
    lists.push(...found.map((list) => list.map(({ point, score }) => ({ id: point.id, score }))));
  }
  return lists;
}
