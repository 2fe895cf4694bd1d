// A file of plain values, read and written one at a time: for each, its length in four bytes and then `encode` of it.
// A length of 0 ends the file. It is for what can be made again, so it is never flushed.
import { open, rename, rm } from 'node:fs/promises';
import { decode, encode } from './codec.ts';
import { Damage } from './page-file.ts';

function lengthOf({ length }: ArrayLike<number>): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(length);
  return bytes;
}

/** The file is replaced whole or not at all. Each value is written before the next is asked for. */
export async function writeChunks(path: string, values: Iterable<unknown>): Promise<void> {
  const partial = `${path}.partial`;
  try {
    const file = await open(partial, 'w');
    try {
      for (const value of values) {
        const bytes = encode(value);
        await file.writeFile(lengthOf(bytes));
        await file.writeFile(bytes);
      }
      await file.writeFile(lengthOf([]));
    } finally {
      await file.close();
    }
    await rename(partial, path);
  } finally {
    await rm(partial, { force: true });
  }
}

/** It throws Damage at the first value that is not as it was written. */
export async function* readChunks(path: string): AsyncGenerator<unknown> {
  const file = await open(path, 'r');
  try {
    let left = (await file.stat()).size;
    let buffer = Buffer.alloc(0);
    const read = async (length: number) => {
      if (length > left) throw new Damage('it is cut short');
      if (length > buffer.length) buffer = Buffer.allocUnsafeSlow(length);
      left -= length;
      return buffer.subarray(0, (await file.read(buffer, 0, length)).bytesRead);
    };
    for (let length = (await read(4)).readUInt32LE(); length > 0; length = (await read(4)).readUInt32LE()) {
      const value = decode(await read(length));
      if (value === undefined) throw new Damage('it fails a checksum');
      yield value;
    }
    if (left > 0) throw new Damage('it goes on past its end');
  } finally {
    await file.close();
  }
}
