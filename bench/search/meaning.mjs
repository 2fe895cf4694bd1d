import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Tokenizer } from '@huggingface/tokenizers';
import { Encoder } from '../../dist/engine/encoding/encoder.js';
import { locateEncoder } from '../../dist/engine/encoding/model-files.js';
import { loadRuntime } from '../../dist/engine/scoring/runtime.js';
import { Lifetime } from '../../dist/engine/threads/lifetime.js';
import { outcomesOf } from '../quality/matching.mjs';
import { neighborsOf, optionsFor, readPairs, readSet, readTruth, withEngine } from '../quality/sets.mjs';
import { bestThreshold, f1, mean, rounded, sample } from '../quality/statistics.mjs';

const MODEL = 'Xenova/all-MiniLM-L6-v2';
const [POINTS, QUERIES, K] = [10_000, 1_000, 10];

/** The same text is asked for again and again here, so each is encoded once for the whole run. */
function rememberVectors() {
  const [{ encode }, known] = [Encoder.prototype, new Map()];
  Encoder.prototype.encode = async function (texts, vectors) {
    await encode.call(this, texts, known);
    for (const text of texts) vectors.set(text, known.get(text));
  };
  return { known, forget: () => Object.assign(Encoder.prototype, { encode }) };
}

const glosses = (count) => sample(readSet('wordnet-text').points, count, 0, ({ id }) => id);

/** The share of the top 10 in the query's class, on a sample of wordnet-text with no labels. */
export async function* topics() {
  const labelled = readSet('wordnet').points.filter(({ label }) => label !== null);
  const classes = new Map([...labelled.map(({ id, label }) => [id, label]), ...readTruth('wordnet')]);
  const set = { config: readSet('wordnet-text').config, points: glosses(POINTS) };
  const queries = set.points.slice(0, QUERIES);
  const ids = queries.map(({ id }) => id);
  const share = (lists) =>
    rounded(
      100 * mean(lists.map((list, at) => list.filter(({ id }) => classes.get(id) === classes.get(ids[at])).length / K)),
    );
  const measure = (encoder) => withEngine({ ...optionsFor(set), encoder }, ({ engine }) => neighborsOf(engine, ids, K));
  const { known, forget } = rememberVectors();
  const [without, withIt] = [share(await measure()), share(await measure(MODEL))];
  forget();
  const vectors = set.points.map(({ features }) => known.get(features.gloss.trim()));
  const nearest = queries.map((_, query) => {
    const cosines = vectors.map((vector, at) => {
      let sum = 0;
      for (let i = 0; i < vector.length; i++) sum += vector[i] * vectors[query][i];
      return { id: set.points[at].id, cosine: at === query ? -1 : sum };
    });
    return cosines.sort((a, b) => b.cosine - a.cosine).slice(0, K);
  });
  const cosine = share(nearest);
  yield {
    'no encoder': without,
    encoder: withIt,
    'its plain cosine': cosine,
    met: withIt >= Math.max(without + 5, cosine),
  };
}

/** Supervised F1 with and without the encoder. A seed changes the ids, and with them every sample and fold. */
export async function* products(names = ['abt-buy', 'walmart-amazon'], seeds = [1, 2, 3]) {
  const { forget } = rememberVectors();
  for (const name of names) {
    const set = readSet(name);
    const scores = { without: [], with: [] };
    for (const seed of seeds) {
      const points = set.points.map((point) => ({ ...point, id: `${seed} ${point.id}` }));
      const pairsOf = (split) =>
        readPairs(name, split).map((pair) => ({ ...pair, a: `${seed} ${pair.a}`, b: `${seed} ${pair.b}` }));
      for (const [key, encoder] of [['without'], ['with', MODEL]]) {
        await withEngine({ ...optionsFor({ ...set, points }, pairsOf('train')), encoder }, async ({ engine }) => {
          const threshold = bestThreshold(await outcomesOf(engine, pairsOf('valid')));
          scores[key].push(rounded(f1(await outcomesOf(engine, pairsOf('test')), threshold)));
        });
      }
    }
    const [without, withIt] = [scores.without, scores.with].map((own) => rounded(mean(own)));
    yield { set: name, without, with: withIt, seeds: JSON.stringify(scores), met: withIt >= without };
  }
  forget();
}

/** Texts a second on every core: Kith's, and the bare runtime's on batches of 32 that are tokenised and sorted already. */
export async function* rate() {
  const texts = glosses(3_000).map(({ features }) => features.gloss);
  const [lifetime, threads] = [new Lifetime(console.error), availableParallelism()];
  const files = await locateEncoder(MODEL, { signal: lifetime.stopped });
  const { InferenceSession, Tensor } = loadRuntime();
  const session = await InferenceSession.create(files.onnx, { intraOpNumThreads: threads });
  const tokenizer = new Tokenizer(JSON.parse(readFileSync(files.tokenizer, 'utf8')), files.tokenizerConfig);
  const rows = texts.map((text) => tokenizer.encode(text).ids).sort((a, b) => a.length - b.length);
  let start = performance.now();
  for (let at = 0; at < rows.length; at += 32) {
    const batch = rows.slice(at, at + 32);
    const width = batch.at(-1).length;
    const padded = batch.flatMap((row) => [...row, ...Array(width - row.length).fill(0)]);
    const tensor = (valueFor) => new Tensor('int64', BigInt64Array.from(padded, valueFor), [batch.length, width]);
    await session.run({
      input_ids: tensor((id) => BigInt(id)),
      attention_mask: tensor((id) => BigInt(id > 0)),
      token_type_ids: tensor(() => 0n),
    });
  }
  const bare = texts.length / ((performance.now() - start) / 1000);
  await session.release();
  const encoder = await Encoder.open(MODEL, threads, lifetime);
  await encoder.encode(texts.slice(0, 100), new Map());
  start = performance.now();
  await encoder.encode(texts, new Map());
  const own = texts.length / ((performance.now() - start) / 1000);
  await lifetime.close();
  yield { Kith: Math.round(own), 'bare runtime': Math.round(bare), met: own >= 0.8 * bare };
}
