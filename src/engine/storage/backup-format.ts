// A backup is a signature, then every entry of the store as a frame, in key order, then an end frame. It holds no
// pages, so it is compact and does not depend on LMDB.
import { KithError } from '../errors.ts';
import { Edit, FRAME_HEADER, FrameWriter, frameLength, readFrames } from './frames.ts';
import { Audit } from './layout.ts';
import { Damage, type Entry } from './page-file.ts';

const SIGNATURE = Buffer.from('Kith backup\n');

/** Checks the entries as it goes, so a backup that reaches its end is sound. */
export function* backupChunks(entries: Iterable<Entry>, path: string): Generator<Uint8Array, undefined> {
  const audit = new Audit(`the store ${path}`);
  const frames = new FrameWriter();
  yield new Uint8Array(SIGNATURE);
  try {
    for (const [key, value] of entries) {
      audit.check(key, value);
      frames.add(Edit.put, key, value);
      if (frames.full) yield new Uint8Array(frames.take());
    }
    audit.finish();
  } catch (error) {
    throw error instanceof Damage ? new KithError('UNAVAILABLE', `the store is damaged: ${error.message}`) : error;
  }
  frames.add(Edit.end, Buffer.alloc(0));
  yield new Uint8Array(frames.take());
}

/** Cuts a stream, however it arrives, into the signature and then runs of whole frames. */
async function* wholeFrames(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let pending: Uint8Array[] = [];
  let length = 0;
  let needed = SIGNATURE.length;
  let signed = false;
  for await (const piece of bytes) {
    // A copy, because the source may fill the same buffer again.
    pending.push(Buffer.from(piece));
    length += piece.length;
    if (length < needed) continue;
    let joined = Buffer.concat(pending);
    if (!signed) {
      if (!joined.subarray(0, SIGNATURE.length).equals(SIGNATURE)) break;
      joined = joined.subarray(SIGNATURE.length);
      signed = true;
    }
    let end = 0;
    for (;;) {
      needed = end + FRAME_HEADER > joined.length ? FRAME_HEADER : frameLength(joined, end);
      if (end + needed > joined.length) break;
      end += needed;
    }
    yield joined.subarray(0, end);
    pending = [joined.subarray(end)];
    length = joined.length - end;
  }
  if (!signed) throw new KithError('BAD_USER_INPUT', 'this is not a Kith backup');
  if (length > 0) throw new Damage('it ends in the middle of an entry');
}

/** Yields keys and payloads. Only when it ends without throwing are they known to be all there. */
export async function* readBackup(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Entry[]> {
  const audit = new Audit('the backup');
  let ended = false;
  try {
    for await (const chunk of wholeFrames(bytes)) {
      const entries: Entry[] = [];
      for (const [edit, key, value] of readFrames(chunk)) {
        if (ended) throw new Damage('it goes on after its end');
        if (edit === Edit.put) entries.push([key, audit.check(key, value)]);
        else if (edit === Edit.end && key.length + value.length === 0) ended = true;
        else throw new Damage('one of its entries is malformed');
      }
      yield entries;
    }
    if (!ended) throw new Damage('it has been cut short');
    audit.finish();
  } catch (error) {
    throw error instanceof Damage ? new KithError('BAD_USER_INPUT', `the backup is damaged: ${error.message}`) : error;
  }
}
