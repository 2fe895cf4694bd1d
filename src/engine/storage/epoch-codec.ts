// An epoch is stored as sections of bytes. Section 0 is its outline in JSON; each typed array is a section of its own.
// V8's serializer would be shorter, but what one version of Node writes with it an older one cannot read.
import { asBuffer } from './frames.ts';

const arrayTypes = {
  Int8Array,
  Uint8Array,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
};

/** Whatever JSON cannot spell is an object with one key that says what it is. So are plain objects, to keep them apart. */
type Outline =
  | null
  | boolean
  | number
  | string
  | Outline[]
  | { number: string }
  | { absent: true }
  | { object: [string, Outline][] }
  | { array: [type: keyof typeof arrayTypes, section: number] };

/** The sections share memory with the epoch's typed arrays. */
export function encodeEpoch(epoch: unknown): Buffer[] {
  const arrays: Buffer[] = [];
  function outline(value: unknown): Outline {
    if (value === null || typeof value === 'boolean' || typeof value === 'string') return value;
    if (value === undefined) return { absent: true };
    if (Object.is(value, -0)) return { number: '-0' };
    if (typeof value === 'number') return Number.isFinite(value) ? value : { number: String(value) };
    if (Array.isArray(value)) return Array.from(value, outline);
    const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
    if (kind === 'Object') return { object: Object.entries(value).map(([key, item]) => [key, outline(item)]) };
    if (ArrayBuffer.isView(value) && Object.hasOwn(arrayTypes, kind)) {
      return { array: [kind as keyof typeof arrayTypes, arrays.push(asBuffer(value))] };
    }
    throw new TypeError(`an epoch may hold only plain objects, arrays and typed arrays, got a ${kind}`);
  }
  const text = JSON.stringify(outline(epoch));
  return [Buffer.from(text), ...arrays];
}

export function decodeEpoch(sections: readonly ArrayBuffer[]): unknown {
  function revive(outline: Outline): unknown {
    if (outline === null || typeof outline !== 'object') return outline;
    if (Array.isArray(outline)) return outline.map(revive);
    if ('number' in outline) return Number(outline.number);
    if ('object' in outline) return Object.fromEntries(outline.object.map(([key, item]) => [key, revive(item)]));
    if ('array' in outline) return new arrayTypes[outline.array[0]](sections[outline.array[1]]);
    return undefined;
  }
  return revive(JSON.parse(Buffer.from(sections[0]).toString()));
}
