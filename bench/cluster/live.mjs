// How long two shards take to build the live graph, beside one embedded server. Linux only.
//
//   KITH_DATA=… node bench/cluster/live.mjs [points] [rounds]
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hasNatsServer, noNatsServer, startNatsCluster } from '../../deploy/nats-servers.mjs';
import { bodyOf, post, withServer } from '../speed/client.mjs';
import { percentile } from '../speed/measure.mjs';
import { batchesOf, loadWorkload } from '../speed/workloads.mjs';
import { cpuSeconds, upsertOf, withNodes } from './nodes.mjs';

const [size = 40_000, rounds = 3] = process.argv.slice(2).map(Number);
if (!hasNatsServer()) throw new Error(noNatsServer);
const papers = await loadWorkload('papers-169k');

const refresh = (url) => post(url, bodyOf('mutation { refresh(retrain: false) { number } }'));
const settle = (url) => post(url, bodyOf('{ graph(settled: true) { size } }'));

async function load({ url }) {
  for (const [i, batch] of [...batchesOf(papers, 0, size)].entries()) {
    await post(url, upsertOf(batch));
    if (i === 1) await refresh(url);
  }
  await settle(url);
}

/** A new epoch makes the live graph start over. This measures from the request for one until the graph has settled. */
async function rebuild({ url, pids }) {
  const used = () => pids.reduce((sum, pid) => sum + cpuSeconds(pid), 0);
  const [started, before] = [performance.now(), used()];
  await refresh(url);
  await settle(url);
  return { seconds: (performance.now() - started) / 1000, cpu: used() - before };
}

const folder = mkdtempSync(join(tmpdir(), 'kith-bench-'));
const flags = ['--config', join(folder, 'kith.json')];
writeFileSync(
  flags[1],
  JSON.stringify({ features: papers.features, model: { family: 'untrained' }, refresh: 'manual' }),
);
const nats = await startNatsCluster(folder);
try {
  await withServer([...flags, '--memory'], (server) =>
    withNodes(nats, 2, flags, async (nodes) => {
      const processes = [...nodes, ...nats.servers.map(({ child }) => child)];
      const layouts = [
        { name: 'embedded', url: server.url, pids: [server.pid], runs: [] },
        { name: 'two shards and NATS', url: nodes[0].url, pids: processes.map(({ pid }) => pid), runs: [] },
      ];
      for (const layout of layouts) await load(layout).then(() => console.error(`${layout.name}: loaded`));
      // The two take turns, so that a busy spell of the machine falls on both.
      for (let round = 0; round < rounds; round++)
        for (const layout of layouts) layout.runs.push(await rebuild(layout));
      console.log(`| ${size.toLocaleString('en-US')} points | seconds, median | each round | seconds of CPU, median |`);
      console.log('|---|---|---|---|');
      for (const { name, runs } of layouts) {
        const [seconds, cpu] = ['seconds', 'cpu'].map((key) => runs.map((run) => run[key]));
        const median = (values) => percentile(values, 0.5).toFixed(1);
        console.log(
          `| ${name} | ${median(seconds)} | ${seconds.map((s) => s.toFixed(1)).join(', ')} | ${median(cpu)} |`,
        );
      }
    }),
  );
} finally {
  await nats.stop();
  rmSync(folder, { recursive: true, force: true });
}
