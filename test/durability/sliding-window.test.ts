import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../cli/processes.ts';
import { times } from '../engine/world.ts';
import { signUps } from '../graph/rings.ts';
import { refresh, write } from './requests.ts';

const ROUNDS = Number(process.env.KITH_WINDOW_ROUNDS ?? 30);
/** Heaps and the bounded journal of edges grow by up to 60 MiB while they warm up, so kept points must weigh far more. */
const [POINTS, FILL_MB] = [300, 24];

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

test.runIf(process.platform === 'linux')(
  'memory and the store stay level over a sliding window',
  { timeout: 900_000 },
  async () => {
    const features = {
      name: { type: 'text' },
      device: { type: 'payload', ifSame: 0.9 },
      at: { type: 'payload' },
      filler: { type: 'payload' },
    };
    const config = {
      features,
      graph: { k: 5, candidates: 10 },
      refresh: 'manual',
      expiry: { feature: 'at', after: '2s' },
    };
    const folder = folderWith({ 'kith.json': JSON.stringify(config) });
    const server = await folder.serve('--data data');
    const alerts = folder.start(`alerts --label bad --url ${server.url}`);
    const size = async () => (await server.query('{ graph(settled: true) { size } }')).graph.size;
    const [seed] = signUps('ring', 1);
    await write(server, 'upsertPoints', [{ id: 'seed', label: 'bad', features: { ...seed.features, at: 0 } }]);

    await refresh(server);

    const [memory, store] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      const points = times(POINTS, (i) => signUps(i % 3 === 0 ? 'ring' : `own${round}-${i}`, 1, POINTS * round + i)[0]);
      const filler = 'x'.repeat((FILL_MB * 1e6) / POINTS);
      // They get their time only once they have been alerted, however slow the machine is.
      await write(
        server,
        'upsertPoints',
        points.map(({ id, features }) => ({ id, features: { ...features, filler } })),
      );
      await expect.poll(() => alerts.output.stdout, { timeout: 120_000 }).toContain(`"point":"${points[0].id}"`);
      await write(
        server,
        'updatePoints',
        points.map(({ id }) => ({ id, features: { at: Date.now() - 1_500 } })),
      );
      await expect.poll(size, { timeout: 120_000 }).toBe(1);
      memory.push(Number(/RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${server.child.pid}/status`, 'utf8'))[1]) >> 10);
      const files = readdirSync(join(folder.cwd, 'data')).map((name) =>
        statSync(join(folder.cwd, 'data', name), { throwIfNoEntry: false }),
      );
      store.push(files.reduce((sum, file) => sum + (file?.size ?? 0), 0) >> 20);
    }
    console.log(`MiB of memory: ${memory.join(' ')}\nMiB stored: ${store.join(' ')}`);
    // Keeping the points of the rounds in between would take twice as much as either bound, or more.
    const growth = (sizes) => median(sizes.slice(-5)) - median(sizes.slice(10, 15));
    expect(growth(memory)).toBeLessThan(5 * FILL_MB);
    expect(growth(store)).toBeLessThan(2 * FILL_MB);
  },
);
