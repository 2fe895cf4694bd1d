import { createHash } from 'node:crypto';
import type { WriteResult } from '../engine.ts';
import { describe, refusal } from '../errors.ts';
import { checkName } from '../points/record-writer.ts';
import type { Receipt } from '../storage/store.ts';
import { Pacer } from '../threads/pacer.ts';

/** How many request ids are remembered. A cluster's verdicts depend on it, so it is part of the stored format. */
export const REMEMBERED_REQUESTS = 100_000;

/** A write's request id, and a digest of what it asks for. */
export interface Request {
  id: string;
  digest: string;
}

/** Checks a request id, and returns the function that works out the request. A write without one has null. */
export function requestOf(
  requestId: unknown,
  kind: string,
  entries: readonly unknown[],
): () => Promise<Request | null> {
  const id = requestId == null ? null : checkName(requestId, ['requestId']);
  return async () => (id === null ? null : { id, digest: await digestOf(kind, entries) });
}

/** Two writes have the same digest when they are of one kind and have equal entries, whatever the order of their keys. */
async function digestOf(kind: string, entries: readonly unknown[]): Promise<string> {
  const hash = createHash('sha256').update(kind);
  const pacer = new Pacer();
  for (const entry of entries) {
    try {
      hash.update(JSON.stringify([canonical(entry)]));
    } catch {
      // An entry with no JSON form, such as a cyclic one, is refused when the write is checked.
      hash.update('?');
    }
    if (pacer.due) await pacer.pause();
  }
  return hash.digest().toString('base64url', 0, 12);
}

function canonical(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  if (ArrayBuffer.isView(value)) return Array.from(value as Float32Array);
  if (Array.isArray(value)) return value.map(canonical);
  const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, item]) => [key, canonical(item)]));
}

/** A receipt or a log entry from a release that kept no digests is taken to match. */
export const isRetry = (earlier: Receipt, digest: string | undefined) =>
  earlier.digest === undefined || digest === undefined || earlier.digest === digest;

/** The first result of a request that is sent again. It refuses a different write under the same id. */
export function replay(earlier: Receipt, { id, digest }: Request): WriteResult {
  if (isRetry(earlier, digest)) return { revision: earlier.revision, count: earlier.count };
  const used = `${describe(id)} was already used for a different write, at revision ${earlier.revision}`;
  throw refusal(['requestId'], `${used}; give each write an id of its own`);
}
