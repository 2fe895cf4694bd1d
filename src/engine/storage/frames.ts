// Edits as bytes: how they reach the writing thread, and how entries lie in a backup.
import { CHECKSUM_BYTES, checksum } from './layout.ts';

export const Edit = {
  put: 1,
  remove: 2,
  /** Removes every key that starts with this one. */
  removeAll: 3,
  /** Removes a point with its label and judgements. */
  removePoint: 4,
  /** Closes a backup. */
  end: 5,
} as const;

export type Frame = [edit: number, key: Buffer, value: Buffer];

/** The edit, the key's length in one byte, and the value's in four. Then come the key and the value. */
export const FRAME_HEADER = 6;
const CHUNK_BYTES = 2 ** 19;
/** A chunk is longer than this only when it ends in a very large frame. */
const USUAL_CHUNK_BYTES = CHUNK_BYTES + 2 ** 17;

export const frameLength = (bytes: Buffer, at: number) => FRAME_HEADER + bytes[at + 1] + bytes.readUInt32LE(at + 2);

export const asBuffer = (view: ArrayBufferView) => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

/** `chunk` holds whole frames. */
export function* readFrames(chunk: Uint8Array): Generator<Frame> {
  const bytes = asBuffer(chunk);
  for (let at = 0; at < bytes.length; ) {
    const keyEnd = at + FRAME_HEADER + bytes[at + 1];
    const end = at + frameLength(bytes, at);
    yield [bytes[at], bytes.subarray(at + FRAME_HEADER, keyEnd), bytes.subarray(keyEnd, end)];
    at = end;
  }
}

export function seal(key: Buffer, value: Buffer): void {
  const end = value.length - CHECKSUM_BYTES;
  value.writeUInt32LE(checksum(key, value.subarray(0, end)), end);
}

const sharedBuffer = () => Buffer.from(new SharedArrayBuffer(USUAL_CHUNK_BYTES));

/** Packs frames into chunks. It fills two shared buffers by turns, so that a large commit leaves no garbage. */
export class FrameWriter {
  readonly #buffers = [sharedBuffer(), sharedBuffer()];
  #bytes: Buffer = this.#buffers[0];
  #length = 0;

  get full(): boolean {
    return this.#length >= CHUNK_BYTES;
  }

  /** Leaves room after the payload for `seal`. */
  put(key: Buffer, payload: Uint8Array): void {
    this.add(Edit.put, key, payload, CHECKSUM_BYTES);
  }

  add(edit: number, key: Buffer, value?: Uint8Array, spare = 0): void {
    const valueLength = (value?.length ?? 0) + spare;
    const at = this.#length;
    this.#length += FRAME_HEADER + key.length + valueLength;
    if (this.#length > this.#bytes.length) {
      const larger = Buffer.allocUnsafeSlow(this.#length + CHUNK_BYTES);
      this.#bytes.copy(larger, 0, 0, at);
      this.#bytes = larger;
    }
    this.#bytes[at] = edit;
    this.#bytes[at + 1] = key.length;
    this.#bytes.writeUInt32LE(valueLength, at + 2);
    this.#bytes.set(key, at + FRAME_HEADER);
    if (value) this.#bytes.set(value, at + FRAME_HEADER + key.length);
  }

  /** The frames since the last call. They stay valid until the first `add` after the next call. */
  take(): Uint8Array {
    const chunk = this.#bytes.subarray(0, this.#length);
    this.#bytes = this.#buffers.reverse()[0];
    this.#length = 0;
    return chunk;
  }
}
