import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { folderWith } from '../cli/processes.ts';
import { write } from './requests.ts';

const POINTS = Number(process.env.KITH_CHURN_POINTS ?? 1000);
/** Heaps and the bounded journal of edges grow by up to 60 MiB while they warm up, so kept points must weigh far more. */
const FILL_MB = 24;

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

test.runIf(process.platform === 'linux')(
  'filling and emptying a server 20 times leaves its memory level',
  { timeout: 900_000 },
  async () => {
    const features = { name: { type: 'text' }, tags: { type: 'set' }, filler: { type: 'payload' } };
    const config = { features, graph: { k: 5, candidates: 10 }, labels: 'seed' };
    const server = await folderWith({ 'kith.json': JSON.stringify(config) }).serve('--data data --config kith.json');
    const settledSize = async () => (await server.query('{ graph(settled: true) { size } }')).graph.size;
    const megabytes = [];
    for (let round = 0; round < 20; round++) {
      // Ids, words and labels are new each round, so that anything kept for them would pile up.
      const points = Array.from({ length: POINTS }, (_, i) => ({
        id: `${round}-${i}`,
        label: i % 10 === 0 ? `${round}-${i % 7}` : null,
        features: {
          name: `r${round}w${i >> 1} r${round}v${i % 97}`,
          tags: Array.from({ length: 20 }, (_, tag) => `${round}-${tag}-${(i + tag) >> 2}`),
          filler: 'x'.repeat((FILL_MB * 1e6) / POINTS),
        },
      }));
      for (let from = 0; from < POINTS; from += POINTS / 10)
        await write(server, 'upsertPoints', points.slice(from, from + POINTS / 10));
      expect(await settledSize()).toBe(POINTS);
      await write(
        server,
        'deletePoints',
        points.map(({ id }) => id),
      );
      expect(await settledSize()).toBe(0);
      megabytes.push(
        Number(/RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${server.child.pid}/status`, 'utf8'))[1]) >> 10,
      );
    }
    console.log(`MiB after each round: ${megabytes.join(' ')}`);
    // Keeping the points of the ten rounds in between would take twice this, and garbage comes and goes by about half.
    expect(median(megabytes.slice(15)) - median(megabytes.slice(5, 10))).toBeLessThan(5 * FILL_MB);
  },
);
