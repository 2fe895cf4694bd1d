import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { folderWith, launch } from '../cli/processes.ts';
import { items } from './catalogue.mjs';
import { configFile, write } from './requests.ts';

const canTrace = spawnSync('strace', ['-e', 'trace=none', 'true']).status === 0;
const FLUSH_MS = 300;

// A killed process keeps what it wrote but never flushed, so only its system calls can show this.
test.runIf(canTrace)('every answer follows a flush, and concurrent writes share one', async () => {
  const server = await folderWith(configFile).serve('--data data --config kith.json --no-live-graph');
  await write(server, 'upsertPoints', items(1));
  const slowFlushes = ['-e', 'trace=fdatasync', '-e', `inject=fdatasync:delay_exit=${FLUSH_MS}ms`];
  const tracer = launch('strace', ['-f', ...slowFlushes, '-p', String(server.child.pid)]);
  await tracer.waitFor('stderr', /attached with \d+ threads/);

  const waits = await Promise.all(
    items(40, 1).map(async (point) => {
      const sent = performance.now();
      await write(server, 'upsertPoints', [point]);
      return performance.now() - sent;
    }),
  );
  tracer.child.kill();
  const flushes = (await tracer.ended).stderr.match(/fdatasync\(/g).length;
  expect(Math.min(...waits)).toBeGreaterThanOrEqual(FLUSH_MS);
  expect(flushes).toBeLessThan(20);
});
