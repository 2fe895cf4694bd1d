// Every log entry, object and call is plain data in one layout, which is part of the stored format:
//
//   CRC-32 of the rest, then for each section of `encodeEpoch`: its length in bytes, and its bytes
import { crc32 } from 'node:zlib';
import { decodeEpoch, encodeEpoch } from '../../engine/storage/epoch-codec.ts';
import { asBuffer } from '../../engine/storage/frames.ts';
import { Damage } from '../retry.ts';

export function encode(value: unknown): Buffer {
  const sections = encodeEpoch(value);
  const bytes = Buffer.allocUnsafe(sections.reduce((length, section) => length + 4 + section.length, 4));
  let at = 4;
  for (const section of sections) {
    at = bytes.writeUInt32LE(section.length, at);
    at += section.copy(bytes, at);
  }
  bytes.writeUInt32LE(crc32(bytes.subarray(4)));
  return bytes;
}

/** `what` names the bytes, should they be damaged. */
export function decode<Value>(data: Uint8Array, what: string): Value {
  const bytes = asBuffer(data);
  if (bytes.length <= 8 || bytes.readUInt32LE() !== crc32(bytes.subarray(4))) {
    throw new Damage(`${what} fails its checksum`);
  }
  const sections: ArrayBuffer[] = [];
  for (let at = 4; at < bytes.length; ) {
    const end = at + 4 + bytes.readUInt32LE(at);
    sections.push(new Uint8Array(bytes.subarray(at + 4, end)).buffer);
    at = end;
  }
  return decodeEpoch(sections) as Value;
}
