import type { EngineOptions } from '../engine/options.ts';
import type { Shard } from '../engine/points/shard.ts';
import type { Shards } from './gateway/shards.ts';
import type { ShardedViews } from './gateway/views.ts';
import type { Nats, NatsOptions } from './nats/connection.ts';
import type { History } from './replica/history.ts';
import type { Replica } from './replica/replica.ts';

export interface ClusterOptions extends Omit<EngineOptions, 'data' | 'load' | 'onTiming'> {
  nats: NatsOptions;
  /** Default: shard 0 of 1. */
  shard?: Shard;
  /** The least that the log must grow by between snapshots. Default: 64 MiB. */
  checkpointBytes?: number;
  /** How long a silent leader keeps its lease. Default: 6 seconds. */
  leaseMs?: number;
}

/** What the parts of a node share. */
export interface Node {
  readonly options: ClusterOptions;
  readonly liveGraph: boolean;
  readonly nats: Nats;
  readonly replica: Replica;
  readonly history: History;
  readonly shards: Shards;
  readonly views: ShardedViews;
}
