import { isUtf8 } from 'node:buffer';
import { KithError } from '../engine/errors.ts';
import { Pacer } from '../engine/threads/pacer.ts';

const PIECE_BYTES = 256 * 1024;
const MAX_DEPTH = 2_000;
/** Parsed, an empty object takes twenty times the bytes of its text. */
const MAX_CONTAINERS = 2_000_000;
const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

type Container = unknown[] | Record<string, unknown>;

/** A list or an object whose end has not been reached. */
interface Frame {
  start: number;
  isList: boolean;
  /** Where the members that are not parsed yet begin. */
  unparsed: number;
  /** Where the member being read begins. */
  member: number;
  /** The members parsed so far. A container that turns out small never has this: its parent parses it. */
  value?: Container;
  /** The member being read, when it is a container that was parsed in pieces. */
  child?: { start: number; end: number; value: Container };
}

function open(start: number, isList: boolean): Frame {
  return { start, isList, unparsed: start + 1, member: start + 1, value: undefined, child: undefined };
}

/** Parses a run of members into the frame. With `child`, the run is one member, with null standing in for it. */
function append(frame: Frame, members: string, child?: Container): void {
  if (members.trim() === '') throw new SyntaxError('a comma has no value beside it');
  frame.value ??= frame.isList ? [] : {};
  if (Array.isArray(frame.value)) {
    for (const item of JSON.parse(`[${members}]`)) frame.value.push(child ?? item);
    return;
  }
  for (const [key, item] of Object.entries(JSON.parse(`{${members}}`))) {
    // Assigning would lose a key named __proto__.
    Object.defineProperty(frame.value, key, {
      value: child ?? item,
      enumerable: true,
      writable: true,
      configurable: true,
    });
  }
}

/** Parses the frame's members up to `end`, where one of them ends. */
function flush(bytes: Buffer, frame: Frame, end: number): void {
  const text = (from: number, to: number) => bytes.toString('utf8', from, to);
  const { child, unparsed, member } = frame;
  if (child) {
    if (member > unparsed) append(frame, text(unparsed, member - 1));
    append(frame, `${text(member, child.start)} null ${text(child.end, end)}`, child.value);
    frame.child = undefined;
  } else {
    append(frame, text(unparsed, end));
  }
  frame.unparsed = end + 1;
  frame.member = end + 1;
}

function endOfString(bytes: Buffer, start: number): number {
  let i = start + 1;
  while (i < bytes.length && bytes[i] !== QUOTE) i += bytes[i] === BACKSLASH ? 2 : 1;
  return i;
}

interface Reading {
  frames: Frame[];
  position: number;
  containers: number;
}

/** Reads about `size` bytes further. */
function scan(bytes: Buffer, reading: Reading, size: number): void {
  const { frames } = reading;
  let frame = frames[frames.length - 1];
  let i = reading.position;
  for (const to = Math.min(i + size, bytes.length); i < to; i++) {
    const byte = bytes[i];
    if (byte === QUOTE) {
      i = endOfString(bytes, i);
    } else if (byte === COMMA) {
      if (frame.child || i - frame.unparsed > size) flush(bytes, frame, i);
      else frame.member = i + 1;
    } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
      frame = open(i, byte === OPEN_LIST);
      if (frames.push(frame) > MAX_DEPTH || ++reading.containers > MAX_CONTAINERS) {
        const expected = `at most ${MAX_CONTAINERS} lists and objects, nested at most ${MAX_DEPTH} deep`;
        throw new KithError('LIMIT_EXCEEDED', `expected JSON with ${expected}`);
      }
    } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
      if (frames.length === 1 || frame.isList !== (byte === CLOSE_LIST)) {
        throw new SyntaxError(`the bracket at byte ${i} closes nothing`);
      }
      const closed = frame;
      frames.pop();
      frame = frames[frames.length - 1];
      if (closed.value || closed.child) flush(bytes, closed, i);
      if (closed.value) frame.child = { start: closed.start, end: i + 1, value: closed.value };
    }
  }
  reading.position = i;
}

/**
 * `JSON.parse`, sharing the thread: a large text is cut at commas, and `JSON.parse` reads each piece. Throws a
 * SyntaxError for anything but JSON in UTF-8. On 57 MiB of vectors, one `JSON.parse` holds the thread for 500 ms, and
 * this for at most 15.
 */
export async function readJson(bytes: Buffer, size = PIECE_BYTES): Promise<unknown> {
  if (!isUtf8(bytes)) throw new SyntaxError('it is not UTF-8');
  if (bytes.length <= size * 4) return JSON.parse(bytes.toString());
  const pacer = new Pacer();
  const root = open(-1, true);
  const reading = { frames: [root], position: 0, containers: 0 };
  while (reading.position < bytes.length) {
    scan(bytes, reading, size);
    if (pacer.due) await pacer.pause();
  }
  if (reading.frames.length > 1) throw new SyntaxError('it ends before its last bracket');
  flush(bytes, root, bytes.length);
  const values = root.value as unknown[];
  if (values.length > 1) throw new SyntaxError('it holds more than one value');
  return values[0];
}
