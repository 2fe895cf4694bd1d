// Starts a cluster to try on this machine: three NATS servers, and some replicas of some shards. Ctrl-C stops it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { wholeNumber } from '../dist/cli/flags.js';
import { hasNatsServer, noNatsServer, startNatsCluster } from './nats-servers.mjs';

const program = new Command('npm run cluster --')
  .option('--shards <count>', 'how many shards', wholeNumber(1, 64), 2)
  .option('--replicas <count>', 'how many nodes hold each', wholeNumber(1, 8), 2)
  .option('--port <port>', "the first node's port; 0 takes any free ones", wholeNumber(0, 65_000), 4000)
  .option('--data <dir>', 'where NATS stores the graph (default: a folder that is removed at the end)')
  .parse();
const { shards, replicas, port, data } = program.opts();
if (!hasNatsServer()) program.error(`error: ${noNatsServer}`);

const interrupted = new Promise((resolve) => {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve);
});
const folder = data ?? mkdtempSync(join(tmpdir(), 'kith-cluster-'));
// The nodes need NATS in order to finish the writes that they have accepted.
const nats = await startNatsCluster(folder, { detached: true });
console.error(`NATS is at ${nats.url}`);

const main = join(import.meta.dirname, '../dist/cli/main.js');
const nodes = Array.from({ length: shards * replicas }, (_, i) => {
  const shard = `${i % shards}/${shards}`;
  const args = [main, 'serve', '--nats', nats.url, '--shard', shard, '--port', `${port && port + i}`, '--threads', '1'];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  child.stdout
    .setEncoding('utf8')
    .once('data', (url) => console.log(`${url.trim()}  shard ${shard}, process ${child.pid}`));
  return { child, exited: once(child, 'exit') };
});

const allGone = Promise.all(nodes.map(({ exited }) => exited));
if ((await Promise.race([interrupted, allGone.then(() => null)])) === null) process.exitCode = 1;
for (const { child } of nodes) child.kill('SIGTERM');
await allGone;
await nats.stop('SIGTERM');
if (data === undefined) rmSync(folder, { recursive: true, force: true });
