import type { ObjectInfo } from '@nats-io/obj';
import { decode } from '../../engine/storage/codec.ts';
import { Damage, failsChecksum, overNats, retrying, TransientError } from '../retry.ts';
import type { Nats } from './connection.ts';

/** A transfer whose server dies just falls silent. Each attempt gets longer, in case the object is only large. */
const TRANSFER_MS = 10_000;
/** An object may look missing or cut short while a NATS server catches up, but not this many times running. */
const MOST_BAD_READS = 12;

export function putObject({ objects, messageBytes, stopped }: Nats, name: string, bytes: Uint8Array) {
  const meta = { name, options: { max_chunk_size: messageBytes } };
  const put = () => objects.putBlob(meta, bytes);
  return retrying(stopped, (attempt) => overNats(`storing ${name}`, put, attempt * TRANSFER_MS));
}

/** It tries for as long as NATS is away. */
export function getObject<Value>({ objects, stopped }: Nats, name: string): Promise<Value> {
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
  return retrying(stopped, (attempt) => overNats(`reading ${name}`, get, attempt * TRANSFER_MS), Infinity);
}

export async function deleteObjects({ objects }: Nats, unwanted: (object: ObjectInfo) => boolean): Promise<void> {
  for (const object of await overNats('listing objects', () => objects.list(), 6 * TRANSFER_MS)) {
    if (unwanted(object)) await overNats(`deleting ${object.name}`, () => objects.delete(object.name));
  }
}
