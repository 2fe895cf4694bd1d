import { Counter, collectDefaultMetrics, exponentialBuckets, Gauge, Histogram, Registry } from 'prom-client';
import type { Status } from '../engine/engine.ts';
import type { EngineOptions } from '../engine/options.ts';

/** What is read afresh for each scrape. */
interface Readings extends Status {
  subscriptions: number;
}

const gauges: [name: string, help: string, read: (readings: Readings) => number][] = [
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
  ['kith_subscriptions', 'Open subscriptions of every kind.', ({ subscriptions }) => subscriptions],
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
  const levels = gauges.map(([name, help, read]) => ({ gauge: new Gauge({ name, help, registers }), read }));

  return {
    onTiming: (stage, seconds) => stages.observe({ stage }, seconds),
    onOperation: (type, seconds) => operations.observe({ type }, seconds),
    onError: (code) => errors.inc({ code }),
    render(readings) {
      for (const { gauge, read } of levels) gauge.set(read(readings));
      return registry.metrics();
    },
  };
}
