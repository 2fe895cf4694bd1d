import { once } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { serve, WATCH, watchesReach } from './harness.ts';

test('100,000 opened and closed subscriptions leave memory level', { timeout: 300_000 }, async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const { socket, engine } = await serve({ logger: pino({ level: 'silent' }), liveGraph: false });
  const client = await socket();
  let opened = 0;
  async function heapAfter(rounds) {
    for (let round = 0; round < rounds; round++) {
      for (let i = 0; i < 500; i++) client.subscribe(String(opened++), WATCH);
      while (client.messages.length < 500) await once(client.socket, 'message');
      for (const { id, type } of client.messages.splice(0)) {
        if (type !== 'next') throw new Error(`expected an event, got ${type}`);
        client.say({ id, type: 'complete' });
      }
    }
    await watchesReach(engine, 0);
    collect();
    return process.memoryUsage().heapUsed;
  }
  const warm = await heapAfter(20);
  const growth = (await heapAfter(180)) - warm;
  expect(opened).toBe(100_000);
  // Under 25 bytes for each subscription: less than one object.
  expect(growth).toBeLessThan(2 * 2 ** 20);
});
