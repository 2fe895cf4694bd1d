import { Counter, collectDefaultMetrics, exponentialBuckets, Gauge, Histogram, Registry } from 'prom-client';
import type { Status } from '../engine/engine.ts';
import type { EngineOptions } from '../engine/options.ts';

/** What is read afresh for each scrape. */
interface Readings {
  /** Null while the graph is unavailable, as when a shard has no replica. */
  status: Status | null;
  subscriptions: number;
}

const gauges: [name: string, help: string, read: (status: Status) => number][] = [
  ['kith_points', 'Stored points.', ({ size }) => size],
  ['kith_revision', 'Acknowledged writes and epoch changes.', ({ revision }) => revision],
  ['kith_epoch', 'The number of the serving epoch.', ({ epoch }) => epoch.number],
  ['kith_fitting', '1 while the next epoch is being fitted.', ({ fitting }) => (fitting ? 1 : 0)],
  ['kith_backlog_points', 'Written points that the live graph has yet to take in.', ({ backlog }) => backlog ?? 0],
  [
    'kith_unsettled_revisions',
    'Revisions that edges, clusters and predictions are behind.',
    ({ revision, settledRevision }) => revision - (settledRevision ?? revision),
  ],
  ['kith_watches', 'Open neighborhood subscriptions.', ({ watches }) => watches],
];

export interface Metrics {
  onTiming: NonNullable<EngineOptions['onTiming']>;
  onOperation(type: string, seconds: number): void;
  onError(code: string): void;
  /** In Prometheus's text format. */
  render(readings: Readings): Promise<string>;
}

export function createMetrics(): Metrics {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });
  const histogram = (name: string, help: string, label: string) =>
    new Histogram({ name, help, labelNames: [label], buckets: exponentialBuckets(25e-6, 2, 20), registers });

  const stages = histogram('kith_stage_seconds', 'Time in each stage of a read or a write.', 'stage');
  const operations = histogram('kith_operation_seconds', 'Time to answer an operation or open a subscription.', 'type');
  const errors = new Counter({ name: 'kith_errors_total', help: 'Errors sent.', labelNames: ['code'], registers });
  const gauge = (name: string, help: string) => new Gauge({ name, help, registers });
  const available = gauge('kith_available', '1 while the graph can answer.');
  const open = gauge('kith_subscriptions', 'Open subscriptions of every kind.');
  const levels = gauges.map(([name, help, read]) => ({ level: gauge(name, help), read }));

  return {
    onTiming: (stage, seconds) => stages.observe({ stage }, seconds),
    onOperation: (type, seconds) => operations.observe({ type }, seconds),
    onError: (code) => errors.inc({ code }),
    render({ status, subscriptions }) {
      available.set(status ? 1 : 0);
      open.set(subscriptions);
      for (const { level, read } of levels) {
        if (status) level.set(read(status));
        else level.remove();
      }
      return registry.metrics();
    },
  };
}
