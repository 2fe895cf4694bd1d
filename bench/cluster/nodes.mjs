// Starting the nodes of a cluster as real servers, writing to them, and reading what they use from /proc.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { bodyOf } from '../speed/client.mjs';

const UPSERT = 'mutation ($points: [PointInput!]!) { upsertPoints(points: $points) { count } }';
const cli = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

export function upsertOf(points) {
  const packed = points.map(({ id, features: { embedding, year } }) => ({
    id,
    features: { embedding: Buffer.from(embedding.buffer).toString('base64'), year },
  }));
  return bodyOf(UPSERT, { points: packed });
}

/** Seconds of CPU, in user and kernel mode, that a process has taken so far. */
export function cpuSeconds(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

/** Runs a task on one replica of each of `shards` shards, each with one reader thread. */
export async function withNodes(nats, shards, flags, task) {
  const started = performance.now();
  const launched = Array.from({ length: shards }, (_, index) => {
    const args = ['serve', '--nats', nats.url, '--shard', `${index}/${shards}`, '--port', '0', '--threads', '1'];
    const child = spawn(process.execPath, [cli, ...args, ...flags], { stdio: ['ignore', 'pipe', 'pipe'] });
    const node = { child, pid: child.pid, exited: once(child, 'exit'), log: '' };
    child.stderr.on('data', (text) => {
      node.log += text;
    });
    return node;
  });
  try {
    const listening = launched.map(async (node) => {
      const died = node.exited.then(() => Promise.reject(new Error(node.log)));
      node.url = String(await Promise.race([once(node.child.stdout, 'data'), died])).trim();
    });
    await Promise.all(listening);
    return await task(launched, (performance.now() - started) / 1000);
  } finally {
    for (const { child } of launched) child.kill();
    await Promise.all(launched.map(({ exited }) => exited));
  }
}
