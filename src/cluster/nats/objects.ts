import { decode } from '../../engine/storage/codec.ts';
import { Damage, failsChecksum, overNats, retrying, TransientError } from '../retry.ts';
import { BUCKET, type Nats } from './connection.ts';
import { Refusal } from './refusals.ts';

/** A transfer whose server dies just falls silent. Each attempt gets longer, in case the object is only large. */
const TRANSFER_MS = 10_000;
/** An object may look missing or cut short while a NATS server catches up, but not this many times running. */
const MOST_BAD_READS = 12;

/** The stream under the object store. */
export const OBJECTS = `OBJ_${BUCKET}`;
/** An upload that takes longer than this does not count, so chunks that have lain far longer are safe to remove. */
export const UPLOAD_MS = 600_000;

/** Nodes' clocks may be anything, so every time that is stored or compared comes from NATS. */
export async function serverTime({ manager }: Nats): Promise<number> {
  const info = await overNats('asking for the time', () => manager.streams.info(OBJECTS));
  const { ts } = info as typeof info & { ts?: string };
  if (ts === undefined) throw new Refusal('the NATS server does not tell its time; Kith needs version 2.10 or later');
  return Date.parse(ts);
}

/** Resolves with the time at which the object was stored. */
export function putObject(nats: Nats, name: string, bytes: Uint8Array): Promise<number> {
  const { objects, messageBytes, health, stopped } = nats;
  const put = () => objects.putBlob({ name, options: { max_chunk_size: messageBytes } }, bytes);
  async function upload(attempt: number): Promise<number> {
    const started = await serverTime(nats);
    await overNats('storing an object', put, attempt * TRANSFER_MS);
    const stored = await serverTime(nats);
    if (stored - started > UPLOAD_MS) throw new TransientError(`storing ${name} took too long`);
    return stored;
  }
  return health.track('storing', retrying(stopped, upload));
}

/** It tries for as long as NATS is away. */
export function getObject<Value>({ objects, health, stopped }: Nats, name: string): Promise<Value> {
  let badReads = 0;
  async function get(): Promise<Value> {
    const found = await objects.getBlob(name).catch((error: Error) => {
      if (error.message.includes('corrupt object')) return 'fails its checksum';
      throw error;
    });
    if (found instanceof Uint8Array) return decode<Value>(found) ?? failsChecksum(`the object ${name}`);
    const fault = `the object ${name} ${found ?? 'is missing'}`;
    throw ++badReads < MOST_BAD_READS ? new TransientError(fault) : new Damage(fault);
  }
  const read = (attempt: number) => health.track('fetching', overNats(`reading ${name}`, get, attempt * TRANSFER_MS));
  return retrying(stopped, read, Infinity);
}
