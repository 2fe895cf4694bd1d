import {
  DiscardPolicy,
  JetStreamApiCodes,
  type JetStreamClient,
  type JetStreamManager,
  jetstreamManager,
} from '@nats-io/jetstream';
import { type KV, Kvm } from '@nats-io/kv';
import { type ObjectStore, Objm } from '@nats-io/obj';
import type { NatsConnection } from '@nats-io/transport-node';
import { KithError } from '../../engine/errors.ts';
import type { Logger } from '../../engine/options.ts';
import { overNats, retrying, TransientError } from '../retry.ts';
import type { ConnectOptions } from './connect.ts';
import type { Health } from './health.ts';
import { NO_SUITABLE_SERVERS, Refusal } from './refusals.ts';

export interface NatsOptions extends ConnectOptions {
  /** How many servers keep each stream. Default: 3 on a cluster, and otherwise 1. */
  replicas?: number;
  /** The most that each of the two logs and the object store may hold. Default: no limit. */
  maxBytes?: number;
}

/** A connection, and the stores that the cluster keeps in JetStream. */
export interface Nats {
  connection: NatsConnection;
  manager: JetStreamManager;
  client: JetStreamClient;
  values: KV;
  objects: ObjectStore;
  health: Health;
  /** The most bytes to put in one message. */
  messageBytes: number;
  stopped: AbortSignal;
}

/** Each has one subject, which is its name. */
export const streams = { writes: 'KITH_LOG', clusterIds: 'KITH_CLUSTER_IDS' } as const;

export const BUCKET = 'kith';
const VALUES_BYTES = 2 ** 24;
/** Far longer than a healthy server takes, and shorter than an election. */
const REQUEST_MS = 2_000;
const START_MS = 60_000;
/** Servers that were started together with the node get this long to find each other. */
const GATHERING_MS = 15_000;

/** Creates what is missing. Of what is there, it changes only the replicas and the size, and only when asked. */
export async function provision(
  { connection, health, stopped }: Pick<Nats, 'connection' | 'health' | 'stopped'>,
  asked: Pick<NatsOptions, 'replicas' | 'maxBytes'>,
  log: Logger,
): Promise<Nats> {
  const { cluster, jetstream, max_payload = 2 ** 20 } = connection.info ?? {};
  if (!cluster && !jetstream) throw new KithError('UNAVAILABLE', 'the NATS server has JetStream turned off');
  const { replicas = cluster ? 3 : 1, maxBytes } = asked;
  const manager = await jetstreamManager(connection, { timeout: REQUEST_MS, checkAPI: false });
  const client = manager.jetstream();

  let gatherUntil: number | undefined;
  function waitForServers(error: unknown): never {
    if (!(error instanceof Refusal) || error.number !== NO_SUITABLE_SERVERS) throw error;
    if (gatherUntil === undefined) log.warn(`${error.message}. Waiting ${GATHERING_MS / 1000} s for more to start.`);
    gatherUntil ??= performance.now() + GATHERING_MS;
    throw performance.now() < gatherUntil ? new TransientError(error.message) : error;
  }

  /** `create` does nothing to a stream that exists. */
  function ensure<Store>(name: string, bytes: number | undefined, create: () => Promise<Store>): Promise<Store> {
    const doing = `setting up ${name} with ${replicas} ${replicas === 1 ? 'replica' : 'replicas'}`;
    const work = async () => {
      const store = await create();
      const { config } = await manager.streams.info(name);
      // NATS would drop the oldest messages to meet a lower limit.
      const raise = bytes !== undefined && config.max_bytes > 0 && bytes > config.max_bytes;
      const num_replicas = asked.replicas ?? config.num_replicas;
      if (raise || num_replicas !== config.num_replicas) {
        await manager.streams.update(name, { num_replicas, ...(raise && { max_bytes: bytes }) });
      }
      if (name === streams.writes && num_replicas < 3) {
        const where = num_replicas === 1 ? 'a single NATS server' : 'only two NATS servers';
        const risk = num_replicas === 1 ? 'it does, and is lost with its disk' : 'either does';
        log.warn(`The write log is on ${where}: the graph stops when ${risk}.`);
      }
      return store;
    };
    return retrying(stopped, () => overNats(doing, work).catch(waitForServers), START_MS);
  }

  const size = maxBytes === undefined ? {} : { max_bytes: maxBytes };
  for (const name of Object.values(streams)) {
    // A full log must refuse new entries, not drop old ones.
    const config = { name, num_replicas: replicas, deny_delete: true, discard: DiscardPolicy.New, ...size };
    await ensure(name, maxBytes, () =>
      manager.streams
        .info(name)
        .catch((error) =>
          error.code === JetStreamApiCodes.StreamNotFound ? manager.streams.add(config) : Promise.reject(error),
        ),
    );
  }
  // Direct reads may be answered by a replica that is behind.
  const bucket = { replicas, allow_direct: false, ...(maxBytes !== undefined && { max_bytes: VALUES_BYTES }) };
  const values = await ensure(`KV_${BUCKET}`, undefined, () => new Kvm(client).create(BUCKET, { ...bucket }));
  const objects = await ensure(`OBJ_${BUCKET}`, maxBytes, () => new Objm(client).create(BUCKET, { replicas, ...size }));
  const messageBytes = Math.min(max_payload, 2 ** 20) - 1024;
  return { connection, manager, client, values, objects, health, messageBytes, stopped };
}
