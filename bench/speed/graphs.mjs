// Data folders of the workloads, loaded and trained once a run and then opened by each benchmark that needs them.
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { seededRandom } from '../../dist/engine/hash.js';
import { buildName, openEngine } from '../build.mjs';
import { batchesOf, loadWorkload } from './workloads.mjs';

export const scratch = fileURLToPath(new URL(`../out/speed/${buildName}`, import.meta.url));
export const QUERIES = 10_000;

const folderOf = (workload, family) => join(scratch, `${workload.replace('/', '-')}.${family}`);

/** `{ data, size, loadSeconds, model, queries }`, where the queries are the ids of 10,000 distinct points. */
export async function prepareGraph(workload, family = 'mlp') {
  const data = folderOf(workload, family);
  if (!existsSync(`${data}.json`)) {
    mkdirSync(scratch, { recursive: true });
    const source = await loadWorkload(workload);
    let making = 0;
    const load = async (loader) => {
      let mark = performance.now();
      for (const batch of batchesOf(source, 0, source.size)) {
        making += performance.now() - mark;
        await loader.upsertPoints(batch);
        mark = performance.now();
      }
    };
    const config = { features: source.features, model: { family }, refresh: 'manual' };
    const started = performance.now();
    const engine = await openEngine({ data, config, load, liveGraph: false });
    const loadSeconds = (performance.now() - started - making) / 1000;
    const { model } = (await engine.status()).epoch;
    await engine.close();
    const random = seededRandom(1);
    const chosen = new Set();
    while (chosen.size < Math.min(QUERIES, source.size)) chosen.add(Math.floor(random() * source.size));
    const queries = [...chosen].map((i) => source.point(i).id);
    writeFileSync(`${data}.json`, JSON.stringify({ size: source.size, loadSeconds, model, queries }));
  }
  return { data, ...JSON.parse(readFileSync(`${data}.json`, 'utf8')) };
}

/** A copy that a benchmark may write to. */
export function copyOf({ data }, name) {
  const copy = join(scratch, name);
  rmSync(copy, { recursive: true, force: true });
  cpSync(data, copy, { recursive: true, force: true });
  return copy;
}
