import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { realpath, rename, rm, stat } from 'node:fs/promises';
import { PassThrough, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { KithError } from '../engine/errors.ts';
import { describeFailure } from './source.ts';

/** Standard output's reader has gone, as `head` does once it has enough. */
export class ReaderGone extends Error {}

/** Standard output (`-`) or a file, gzipped if its name ends in `.gz`. A file takes its name only once it is whole. */
export class Output {
  readonly path: string;
  readonly #input: Writable;
  readonly #done: Promise<void>;
  readonly #move: { from: string; to: string } | undefined;

  private constructor(path: string, sink: Writable, move?: { from: string; to: string }) {
    this.path = path;
    this.#move = move;
    const input = /\.gz$/i.test(path) ? createGzip() : new PassThrough();
    this.#input = input;
    this.#done = pipeline(input, sink).catch((error) => Promise.reject(failure(path, error)));
    this.#done.catch(() => {});
  }

  static async open(path: string): Promise<Output> {
    if (path === '-') return new Output(path, process.stdout);
    const existing = await stat(path).catch(() => undefined);
    const to = existing?.isFile() ? await realpath(path) : path;
    // A device or a pipe cannot be replaced, and is written to directly.
    const move = existing && !existing.isFile() ? undefined : { from: `${to}.${process.pid}.partial`, to };
    const sink = createWriteStream(move?.from ?? path, { flush: move !== undefined, mode: existing?.mode });
    await once(sink, 'open').catch((error) => Promise.reject(failure(path, error)));
    return new Output(path, sink, move);
  }

  async write(chunk: string | Uint8Array): Promise<void> {
    if (this.#input.destroyed) return this.#done;
    if (!this.#input.write(chunk)) await once(this.#input, 'drain').catch(() => this.#done);
  }

  async finish(): Promise<void> {
    this.#input.end();
    await this.#done;
    if (this.#move) await rename(this.#move.from, this.#move.to);
  }

  async discard(): Promise<void> {
    this.#input.end();
    await this.#done.catch(() => {});
    if (this.#move) await rm(this.#move.from, { force: true });
  }
}

/** Writes every chunk, or leaves the file as it was. */
export async function writeOutput(target: string | Output, chunks: AsyncIterable<string | Uint8Array>): Promise<void> {
  const output = typeof target === 'string' ? await Output.open(target) : target;
  try {
    for await (const chunk of chunks) await output.write(chunk);
    await output.finish();
  } catch (error) {
    await output.discard();
    throw error;
  }
}

function failure(path: string, error: NodeJS.ErrnoException): Error {
  if (error.code === 'EPIPE') return new ReaderGone();
  return new KithError(
    'UNAVAILABLE',
    `cannot write ${path === '-' ? 'standard output' : path}: ${describeFailure(error)}`,
  );
}
