import type { EngineOptions } from '../engine/options.ts';
import type { Shards } from './gateway/shards.ts';
import type { Views } from './gateway/views.ts';
import type { Nats, NatsOptions } from './nats/connection.ts';
import type { Replica, Shard } from './replica/replica.ts';

export interface ClusterOptions extends Omit<EngineOptions, 'data' | 'load' | 'onTiming'> {
  nats: NatsOptions;
  /** Default: shard 0 of 1. */
  shard?: Shard;
  /** The least that the log must grow by between snapshots. Default: 64 MiB. */
  checkpointBytes?: number;
  /** How long a silent lease holder keeps its lease. Default: 6 seconds. */
  leaseMs?: number;
}

/** What the parts of a node share. */
export interface Node {
  readonly options: ClusterOptions;
  readonly liveGraph: boolean;
  readonly nats: Nats;
  readonly replica: Replica;
  readonly shards: Shards;
  readonly views: Views;
}
