// Format 1: what each key holds. Stores written this way must open in every later release, so a change to anything
// here, or to the records, heads and epochs that the engine stores, needs a new FORMAT and a migration in `openStore`.
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { KithError } from '../errors.ts';
import { Damage } from './page-file.ts';
import type { MemoryKind } from './store.ts';

export const FORMAT = 2;

/** A key's first byte. Numbers after it take six bytes, big-endian. Points come last so that inserts append. */
export const Table = {
  /** The format, in JSON. This one entry is the same in every format. */
  format: 0x00,
  /** A Tally of all the other entries. */
  tally: 0x01,
  head: 0x02,
  /** By section and part: see epoch-codec.ts. */
  epoch: 0x10,
  /** By request id: [id, result] in JSON. */
  request: 0x20,
  /** By kind: the next id in JSON. By kind and point id: [point, cluster] in JSON. */
  cluster: 0x30,
  /** By point key: the label in JSON. */
  label: 0x40,
  /** By two point keys, once in each order: true or false in JSON. */
  judgement: 0x50,
  /** By point key: the record. */
  point: 0xf0,
} as const;

const NUMBER_BYTES = 6;
const LONGEST_PLAIN_ID = 96;
export const CHECKSUM_BYTES = 4;
const clusterKinds: Record<MemoryKind, number> = { DUPLICATES: 0, COMMUNITIES: 1, ALERTS: 2 };

export function keyOf(table: number, ...numbers: number[]): Buffer {
  const key = Buffer.allocUnsafe(1 + numbers.length * NUMBER_BYTES);
  key[0] = table;
  for (let i = 0; i < numbers.length; i++) key.writeUIntBE(numbers[i], 1 + i * NUMBER_BYTES, NUMBER_BYTES);
  return key;
}

export const numberIn = (key: Buffer, place: number) => key.readUIntBE(1 + place * NUMBER_BYTES, NUMBER_BYTES);

// JSON, unlike plain UTF-8, keeps a lone surrogate apart from every other string.
export const toJson = (value: unknown) => Buffer.from(JSON.stringify(value));
export const fromJson = <Value>(bytes: Buffer): Value => JSON.parse(bytes.toString());

/** A short id stands for itself. LMDB's keys are limited, so a long one is hashed; no JSON starts with 0xff. */
function withId(prefix: Buffer, id: string): Buffer {
  const text = toJson(id);
  if (text.length <= LONGEST_PLAIN_ID) return Buffer.concat([prefix, text]);
  return Buffer.concat([prefix, Buffer.of(0xff), createHash('sha256').update(text).digest()]);
}

export const requestKey = (id: string) => withId(keyOf(Table.request), id);
export const clustersKey = (kind: MemoryKind) => Buffer.of(Table.cluster, clusterKinds[kind]);
export const memberKey = (kind: MemoryKind, point: string) => withId(clustersKey(kind), point);

export function startsWith(key: Uint8Array, prefix: Uint8Array): boolean {
  for (let i = 0; i < prefix.length; i++) if (key[i] !== prefix[i]) return false;
  return true;
}

/** Every stored value is its payload, then this checksum. It covers the key, so a value cannot move unnoticed. */
export const checksum = (key: Uint8Array, payload: Uint8Array) =>
  payload.length === 0 ? crc32(key) : crc32(payload, crc32(key));

export const payloadOf = (value: Buffer) => value.subarray(0, value.length - CHECKSUM_BYTES);
export const checksumOf = (value: Buffer) => value.readUInt32LE(value.length - CHECKSUM_BYTES);

/** The payload of a value whose checksum holds. */
export function unseal(key: Buffer, value: Buffer): Buffer {
  const payload = payloadOf(value);
  if (value.length >= CHECKSUM_BYTES && checksum(key, payload) === checksumOf(value)) return payload;
  const table = Object.entries(Table).find(([, byte]) => byte === key[0])?.[0] ?? 'unknown';
  throw new Damage(`one of its ${table} entries fails its checksum`);
}

/** A count of entries and the sum of their checksums. It shows up entries that are sound but missing or out of date. */
export class Tally {
  count = 0;
  sum = 0;

  static decode(payload: Buffer): Tally {
    return Object.assign(new Tally(), fromJson<Tally>(payload));
  }

  add(value: Buffer, sign: 1 | -1 = 1): void {
    this.count += sign;
    this.sum = (this.sum + sign * checksumOf(value)) >>> 0;
  }
}

/** Checks every entry of a store or a backup, given in key order. */
export class Audit {
  readonly #subject: string;
  readonly #found = new Tally();
  #stated: Tally | undefined;

  /** `subject` names the store or the backup in a refusal. */
  constructor(subject: string) {
    this.#subject = subject;
  }

  /** Returns the entry's payload. */
  check(key: Buffer, value: Buffer): Buffer {
    const first = this.#found.count === 0;
    if (first && !key.equals(keyOf(Table.format))) throw new Damage('it has no format version, as a Kith store would');
    const payload = unseal(key, value);
    if (first && ![1, FORMAT].includes(fromJson(payload) as number)) {
      const cause = `${this.#subject} is in format ${payload}, and this release of Kith reads up to format ${FORMAT}`;
      throw new KithError('UNAVAILABLE', `${cause}; open it with a newer release`);
    }
    if (key[0] === Table.tally) this.#stated = Tally.decode(payload);
    else this.#found.add(value);
    return payload;
  }

  finish(): void {
    const [found, stated] = [this.#found, this.#stated];
    if (!stated) throw new Damage('its count of entries is missing');
    if (found.count !== stated.count) throw new Damage(`expected ${stated.count} entries, found ${found.count}`);
    if (found.sum !== stated.sum) throw new Damage('some of its entries are not the ones last written');
  }
}
