import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { getSystemErrorMap } from 'node:util';
import { createGunzip } from 'node:zlib';
import { fileError } from './row.ts';

const CHUNK_BYTES = 1 << 18;
const ENDED = Promise.resolve({ done: true, value: undefined } as const);

type Origin = Partial<Pick<Source, 'folder' | 'partition'>>;

/** A file, a pipe or standard input (`-`), whose start can be read more than once. */
export class Source {
  readonly name: string;
  /** Null for a pipe. */
  readonly size: number | null;
  /** How many bytes the latest reading has taken, before any unzipping. */
  position = 0;
  /** The folder that the user named, if this file is one of its parts. */
  readonly folder: string | undefined;
  /** The columns that the file's folders give it, as `country=FR` does. */
  readonly partition: ReadonlyMap<string, string>;
  readonly #path: string;
  #pipe: AsyncIterator<Buffer> | undefined;
  readonly #reads: Promise<IteratorResult<Buffer>>[] = [];

  private constructor(path: string, size: number | null, { folder, partition = new Map() }: Origin) {
    this.folder = folder;
    this.partition = partition;
    this.name = path === '-' ? 'stdin' : path;
    this.size = size;
    this.#path = path;
  }

  static async open(path: string, origin: Origin = {}): Promise<Source> {
    if (path === '-') return new Source(path, null, origin);
    const stats = await stat(path).catch((error) => Promise.reject(fileError(path, describeFailure(error))));
    if (stats.isDirectory()) throw fileError(path, 'is a folder; name a file in it');
    return new Source(path, stats.isFile() ? stats.size : null, origin);
  }

  /** The content from its start, unzipped. A pipe keeps what it has read in memory until the `last` reading. */
  async *bytes(last: boolean): AsyncGenerator<Buffer> {
    try {
      const [head, stored] = await peek(this.#stored(last), 2);
      if (head[0]?.[0] !== 0x1f || Buffer.concat(head)[1] !== 0x8b) return yield* stored;
      yield* pipeline(Readable.from(stored, { objectMode: false }), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
    } catch (error) {
      throw fileError(this.name, describeFailure(error));
    }
  }

  async *#stored(last: boolean): AsyncGenerator<Buffer> {
    this.position = 0;
    const chunks =
      this.size === null ? this.#piped(last) : createReadStream(this.#path, { highWaterMark: CHUNK_BYTES });
    for await (const chunk of chunks) {
      this.position += chunk.length;
      yield chunk;
    }
  }

  async *#piped(last: boolean): AsyncGenerator<Buffer> {
    this.#pipe ??= (this.#path === '-' ? process.stdin : createReadStream(this.#path))[Symbol.asyncIterator]();
    for (let i = 0; ; i++) {
      this.#reads[i] ??= this.#pipe.next();
      const { done, value } = await this.#reads[i];
      if (done) return;
      if (last) this.#reads[i] = ENDED;
      yield value;
    }
  }
}

/** The first chunks, up to a total `length` or the end, and then every chunk from the start. */
export async function peek<Chunk extends { length: number }>(
  chunks: AsyncIterable<Chunk>,
  length: number,
): Promise<[head: Chunk[], whole: AsyncGenerator<Chunk>]> {
  const iterator = chunks[Symbol.asyncIterator]();
  const head: Chunk[] = [];
  for (let total = 0; total < length; ) {
    const { done, value } = await iterator.next();
    if (done) break;
    head.push(value);
    total += value.length;
  }
  async function* whole() {
    try {
      yield* head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head, whole()];
}

/** Why the system or zlib refused, without the call's name and arguments. */
export function describeFailure(error: unknown): string {
  const { code, errno, message } = error as NodeJS.ErrnoException;
  if (code?.startsWith('Z_')) return `the gzip data is damaged or cut short (${message})`;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}
