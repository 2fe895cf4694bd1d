// The benchmark's figures, and the estimate that follows from them, as Markdown.
import { availableParallelism, cpus } from 'node:os';

const GOAL = { points: 100e6, queries: 100_000, pointsAShard: 12.5e6, replicas: 2 };

const round = (value) => Number(value.toPrecision(3)).toLocaleString('en');
const count = (value) => value.toLocaleString('en');

function table(head, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  return [line(head), `|${head.map(() => '---|').join('')}`, ...rows.map(line)].join('\n');
}

function measured({ size, liveSize, load, layouts, live }) {
  const row = (name, cell) => [name, ...Object.values(layouts).map(cell)];
  const rate = (name, kind) => row(name, (layout) => round(layout[kind].perSecond));
  const cpu = (name, kind) =>
    row(name, (layout) => `${round(layout[kind].shardMicros)} (${round(layout[kind].natsMicros)})`);
  const share = ({ mebibytes }) => `${round(mebibytes)} (${Math.round((100 * mebibytes) / layouts[1].mebibytes)}%)`;
  const extra = (name, { holderMiB, othersMiB }) => [name, ...[holderMiB, othersMiB, holderMiB - othersMiB].map(round)];
  return [
    `${count(size)} points, with all nodes, NATS and the client on ${availableParallelism()} cores (${cpus()[0].model}):`,
    table(
      ['shards', ...Object.keys(layouts)],
      [
        row('memory of the largest shard, MiB', share),
        cpu('CPU a query on each shard (and in NATS), µs', 'query'),
        cpu('the same in batches of 100', 'batchedQuery'),
        cpu('CPU a written point on each shard (and in NATS), µs', 'write'),
        cpu('the same in batches of 1,000', 'batchedWrite'),
        rate('queries a second', 'query'),
        rate('the same in batches of 100', 'batchedQuery'),
        rate('points written a second', 'write'),
        rate('the same in batches of 1,000', 'batchedWrite'),
        row('start from a snapshot and the log, s', ({ startSeconds }) => round(startSeconds)),
      ],
    ),
    `Four shards loaded ${round(load.loadedPerSecond)} points a second and refreshed in ${round(load.refreshSeconds)} s. ` +
      `They built the live graph of ${count(liveSize)} points in ${round(live.buildSeconds)} s.`,
    table(
      ['memory at 4 shards, MiB', 'leader', 'each other node', "the leader's extra"],
      [
        extra(`peak during a refresh, ${count(size)} points`, load),
        extra(`with the live graph, ${count(liveSize)} points`, live),
      ],
    ),
  ];
}

function estimated({ size, liveSize, layouts, live }) {
  const shards = GOAL.points / GOAL.pointsAShard;
  /** A shard's figure at the goal, on the straight line through its figures at 4 shards and at 1. */
  const extended = (figure) => {
    const [quarter, whole] = [figure(layouts[4]), figure(layouts[1])];
    return quarter + (Math.max(0, whole - quarter) / (0.75 * size)) * (GOAL.pointsAShard - size / 4);
  };
  const gibibytes = extended(({ mebibytes }) => mebibytes) / 1024;
  const cores = (micros) => round((GOAL.queries * micros) / 1e6);
  const serving = (kind) => {
    const nats = (layouts[4][kind].natsMicros * (shards - 1)) / 3;
    // Only the search grows with the shard. What a single query costs beyond it is calls, of which one shard makes none.
    const calls = layouts[4][kind].shardMicros - layouts[4].batchedQuery.shardMicros;
    const search = extended(({ batchedQuery }) => batchedQuery.shardMicros);
    return `${cores(shards * (search + calls))}, and ${cores(nats)} for NATS`;
  };
  const holder = (((live.holderMiB - live.othersMiB) / liveSize) * GOAL.points) / 1024;
  return [
    table(
      [`estimate for ${count(GOAL.points)} points in ${shards} shards`, ''],
      [
        ['memory of a node, GiB', round(gibibytes)],
        [`memory of all nodes at ${GOAL.replicas} replicas, GiB`, round(gibibytes * shards * GOAL.replicas)],
        [`cores for ${count(GOAL.queries)} queries a second`, serving('query')],
        ['the same in batches of 100', serving('batchedQuery')],
        ["the leader's extra with the live graph, GiB", round(holder)],
      ],
    ),
  ];
}

export const reportOf = (figures) => [...measured(figures), ...estimated(figures)].join('\n\n');
