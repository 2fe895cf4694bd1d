import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { suggestCodePages } from './code-pages.ts';
import { fileError, type ReadOptions } from './row.ts';
import { peek } from './source.ts';

/** Stands in decoded text for bytes that are not valid in the file's encoding. No valid text holds a lone surrogate. */
const UNDECODED = '\udfff';
export const UNDECODED_REASON = "holds bytes that are not valid in the file's encoding; mend them, or set --encoding";

const MARKS: [hex: string, encoding: string][] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
  ['efbbbf', 'utf-8'],
];

/** Where the text holds bytes that could not be decoded, or -1. */
export function findUndecoded(text: string): number {
  return text.isWellFormed() ? -1 : text.search(/\p{Surrogate}/u);
}

/** A file's text, with no byte-order mark and with `\n` for every kind of line end. */
export async function* decodeText(name: string, bytes: AsyncIterable<Buffer>, options: ReadOptions) {
  const [head, whole] = await peek(bytes, 512);
  const encoding = markedEncoding(Buffer.concat(head)) ?? options.encoding;
  const texts =
    encoding === undefined || /^utf-?8$/i.test(encoding)
      ? decodeUtf8(name, whole, encoding === undefined, options)
      : decodeAs(encoding, whole);
  let [first, afterReturn] = [true, false];
  for await (let text of texts) {
    if (text === '') continue;
    if ((first && text[0] === '\ufeff') || (afterReturn && text[0] === '\n')) text = text.slice(1);
    [first, afterReturn] = [false, text.endsWith('\r')];
    yield text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  }
}

function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  const marked = MARKS.find(([hex]) => start.startsWith(hex));
  if (marked) return marked[1];
  // UTF-16 without a mark still shows in the zero half of each ASCII character.
  const sample = head.subarray(0, 512);
  const [even, odd] = [0, 1].map((side) => sample.filter((byte, i) => byte === 0 && i % 2 === side).length);
  if (odd > sample.length / 8 && even < odd / 4) return 'utf-16le';
  return even > sample.length / 8 && odd < even / 4 ? 'utf-16be' : undefined;
}

async function* decodeAs(encoding: string, bytes: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  const mark = (text: string) => (/^utf/i.test(encoding) ? text : text.replaceAll('\ufffd', UNDECODED));
  let held = '';
  for await (const chunk of bytes) {
    const text = held + decoder.write(chunk);
    held = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield mark(text.slice(0, text.length - held.length));
  }
  yield mark(held + (decoder.end() ?? ''));
}

/** With `guess`, the first bytes beyond ASCII decide between UTF-8 and Windows-1252, however late they come. */
async function* decodeUtf8(name: string, bytes: AsyncIterable<Buffer>, guess: boolean, { note }: ReadOptions) {
  let western = guess ? undefined : false;
  for await (const chunk of wholeCharacters(bytes)) {
    if (isAscii(chunk)) {
      yield chunk.toString('latin1');
      continue;
    }
    if (western === undefined) {
      western = isWestern(name, chunk);
      if (western) note(`${name} is not UTF-8, and is read as Windows-1252; --encoding sets another encoding`);
    }
    if (!western) yield isUtf8(chunk) ? chunk.toString() : chunk.toString().replaceAll('\ufffd', UNDECODED);
    else if (isUtf8(chunk)) throw fileError(name, 'mixes Windows-1252 and UTF-8; save it in one encoding');
    else yield iconv.decode(chunk, 'windows-1252').replaceAll('\ufffd', UNDECODED);
  }
}

/** False for UTF-8, even with some damage. Refuses what is neither, as no guess at a code page is safe. */
function isWestern(name: string, chunk: Buffer): boolean {
  if (isUtf8(chunk)) return false;
  const beyondAscii = chunk.toString().replace(/\p{ASCII}/gu, '');
  const valid = beyondAscii.replaceAll('\ufffd', '').length;
  if (valid >= beyondAscii.length / 3) return false;
  // Western accents stand among ASCII letters; other scripts fill whole words with high bytes.
  // Shift_JIS and Big5 may follow a high byte with an ASCII one, but such bytes are signs in Western text, and stand alone.
  const runs =
    chunk.toString('latin1').match(/(?:(?:[\x81-\x83\xa4-\xbf][\x40-\x7e\x80-\xff]){2,}|[\x80-\xff])+/g) ?? [];
  const inWords = runs.filter((run) => run.length >= 3).join('').length;
  if (inWords <= runs.join('').length / 3) return true;
  const likely = suggestCodePages(chunk);
  throw fileError(name, `is neither UTF-8 nor Windows-1252; set --encoding${likely && ` (${likely})`}`);
}

/** Cuts the chunks again so that none ends within a UTF-8 character. */
async function* wholeCharacters(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const next of bytes) {
    const chunk = held.length > 0 ? Buffer.concat([held, next]) : next;
    const tail = chunk.subarray(-3);
    const lead = tail.findLastIndex((byte) => byte >= 0xc0);
    const end = lead < 0 ? chunk.length : chunk.length - tail.length + lead;
    held = chunk.subarray(end);
    yield chunk.subarray(0, end);
  }
  yield held;
}
