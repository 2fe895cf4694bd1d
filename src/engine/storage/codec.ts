// Plain data as one run of bytes. It is part of the stored format, for the stored live graph and for a cluster's log:
//
//   CRC-32 of the rest, then for each section of `encodeEpoch`: its length in bytes, and its bytes
import { crc32 } from 'node:zlib';
import { decodeEpoch, encodeEpoch } from './epoch-codec.ts';
import { asBuffer } from './frames.ts';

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

/** Undefined for bytes that fail their checksum, or that `encode` cannot have written. */
export function decode<Value>(data: Uint8Array): Value | undefined {
  const bytes = asBuffer(data);
  if (bytes.length <= 8 || bytes.readUInt32LE() !== crc32(bytes.subarray(4))) return undefined;
  try {
    return decodeEpoch(sectionsOf(bytes)) as Value;
  } catch {
    return undefined;
  }
}

function sectionsOf(bytes: Buffer): ArrayBuffer[] {
  const sections: ArrayBuffer[] = [];
  for (let at = 4; at < bytes.length; ) {
    const end = at + 4 + bytes.readUInt32LE(at);
    if (end > bytes.length) throw new RangeError('a section runs past the end');
    sections.push(new Uint8Array(bytes.subarray(at + 4, end)).buffer);
    at = end;
  }
  return sections;
}
