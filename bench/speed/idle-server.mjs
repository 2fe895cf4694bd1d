// Kith's server over an engine that does no work: every query gets the same ten neighbors.
import pino from 'pino';
import { openEngine } from '../../dist/index.js';
import { createMetrics } from '../../dist/server/metrics.js';
import { startServer } from '../../dist/server/server.js';

const real = await openEngine({ threads: 0, liveGraph: false, config: { refresh: 'manual' } });
await real.upsertPoints(
  Array.from({ length: 11 }, (_, i) => ({ id: String(100_000 + i), features: { n: i / 100 + 1 } })),
);
const neighbors = await real.neighbors({ id: '100000' });
const engine = {
  ...real,
  neighbors: async () => neighbors,
  neighborhoods: async (points) => points.map(() => neighbors),
};
const logger = pino({ level: 'warn' });
console.log((await startServer({ engine, host: '127.0.0.1', port: 0, logger, metrics: createMetrics() })).url);
