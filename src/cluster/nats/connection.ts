import { readFile } from 'node:fs/promises';
import { type JetStreamClient, type JetStreamManager, jetstreamManager } from '@nats-io/jetstream';
import { type KV, Kvm } from '@nats-io/kv';
import { type ObjectStore, Objm } from '@nats-io/obj';
import { connect, credsAuthenticator, type NatsConnection } from '@nats-io/transport-node';
import { KithError, refusal } from '../../engine/errors.ts';
import type { Logger } from '../../engine/options.ts';
import { overNats, retrying } from '../retry.ts';

export interface NatsOptions {
  /** One URL, or several with commas between. `tls://` insists on TLS. It may hold `user:password@` or `token@`. */
  url: string;
  /** These four are paths of files. */
  creds?: string;
  ca?: string;
  cert?: string;
  key?: string;
}

/** A connection, and the stores that the cluster keeps in JetStream. */
export interface Nats {
  connection: NatsConnection;
  manager: JetStreamManager;
  client: JetStreamClient;
  values: KV;
  objects: ObjectStore;
  /** The most bytes to put in one message. */
  messageBytes: number;
  stopped: AbortSignal;
}

/** Each has one subject, which is its name. */
export const streams = { writes: 'KITH_LOG', clusterIds: 'KITH_CLUSTER_IDS' } as const;

const BUCKET = 'kith';
/** Far longer than a healthy server takes, and shorter than an election. */
const REQUEST_MS = 2_000;

function parseUrls(list: string): URL[] {
  return list.split(',').map((text) => {
    const url = text.includes('://') ? text.trim() : `nats://${text.trim()}`;
    if (/^(nats|tls):\/\/./.test(url) && URL.canParse(url)) return new URL(url);
    throw refusal(['--nats'], 'expected nats://HOST:PORT or tls://HOST:PORT, or several with commas between');
  });
}

async function read(options: NatsOptions, name: 'creds' | 'ca' | 'cert' | 'key'): Promise<string | undefined> {
  const path = options[name];
  try {
    return path === undefined ? undefined : await readFile(path, 'utf8');
  } catch (error) {
    throw refusal([`--nats-${name}`], `cannot read ${path}: ${(error as Error).message}`);
  }
}

export async function connectTo(options: NatsOptions): Promise<NatsConnection> {
  const urls = parseUrls(options.url);
  const [creds, ca, cert, key] = await Promise.all(
    (['creds', 'ca', 'cert', 'key'] as const).map((name) => read(options, name)),
  );
  if (!cert !== !key) throw refusal([], '--nats-cert and --nats-key go together');
  const { username, password } = urls.find((url) => url.username) ?? urls[0];
  const [user, pass] = [username, password].map(decodeURIComponent);
  const secure = ca || cert || urls.some(({ protocol }) => protocol === 'tls:');
  const servers = urls.map(({ host }) => host);
  try {
    return await connect({
      servers,
      name: 'kith',
      ...(pass ? { user, pass } : user ? { token: user } : {}),
      ...(creds && { authenticator: credsAuthenticator(Buffer.from(creds)) }),
      ...(secure && { tls: { ca, cert, key } }),
      maxReconnectAttempts: -1,
      reconnectTimeWait: 250,
      pingInterval: 5_000,
      noAsyncTraces: true,
    });
  } catch (error) {
    throw new KithError('UNAVAILABLE', `cannot connect to NATS at ${servers.join(', ')}: ${(error as Error).message}`);
  }
}

/** Creates what is missing, and leaves alone what is there. */
export async function provision(connection: NatsConnection, stopped: AbortSignal, log: Logger): Promise<Nats> {
  const { cluster, jetstream, max_payload = 2 ** 20 } = connection.info ?? {};
  if (!cluster && !jetstream) throw new KithError('UNAVAILABLE', 'the NATS server has JetStream turned off');
  const replicas = cluster ? 3 : 1;
  const manager = await jetstreamManager(connection, { timeout: REQUEST_MS, checkAPI: false });
  const client = manager.jetstream();
  const insist = <Result>(work: () => Promise<Result>) =>
    retrying(stopped, () => overNats(`creating streams with ${replicas} replicas`, work), 60_000);

  for (const name of Object.values(streams)) {
    const { config } = await insist(() =>
      manager.streams.info(name).catch(() => manager.streams.add({ name, num_replicas: replicas, deny_delete: true })),
    );
    if (name === streams.writes && config.num_replicas < 3) {
      log.warn('The write log is on a single NATS server: the graph stops when it does, and is lost with its disk.');
    }
  }
  // Direct reads may be answered by a replica that is behind.
  const values = await insist(() => new Kvm(client).create(BUCKET, { replicas, allow_direct: false }));
  const objects = await insist(() => new Objm(client).create(BUCKET, { replicas }));
  const messageBytes = Math.min(max_payload, 2 ** 20) - 1024;
  return { connection, manager, client, values, objects, messageBytes, stopped };
}
