import type { Lifetime } from '../threads/lifetime.ts';
import { inPieces } from '../threads/pieces.ts';
import { Pool } from '../threads/pool.ts';
import { startThread } from '../threads/thread.ts';
import type { EncoderService } from './encoder-service.ts';
import type { Download } from './hub.ts';
import { badEncoder, type EncoderFiles, locateEncoder } from './model-files.ts';

/** A piece takes about a tenth of a second with a small model, which is the most that a query waits behind a load. */
const CHARACTERS_A_PIECE = 2_000;

/** One text encoder, on threads of its own. */
export class Encoder {
  readonly digest: string;
  readonly dimensions: number;
  readonly #pool: Pool<EncoderService>;

  /** With no `threads`, it runs on this one. */
  static async open(name: string, threads: number, lifetime: Lifetime, onProgress: Download['onProgress']) {
    const files = await locateEncoder(name, { signal: lifetime.stopped, onProgress });
    const options = { module: 'encoding/encoder-service', setup: files, inline: threads === 0, onDeath: lifetime.fail };
    const pool = new Pool(
      Array.from({ length: threads || 1 }, () => startThread<EncoderService, EncoderFiles>(options)),
    );
    lifetime.onClose(() => pool.each((thread) => thread.close()));
    const trial = await pool
      .run((thread) => thread.call('encode', ['a']))
      .catch((error) => Promise.reject(badEncoder(name, error.message.split('\n')[0])));
    return new Encoder(pool, files.digest, trial.length);
  }

  private constructor(pool: Pool<EncoderService>, digest: string, dimensions: number) {
    this.#pool = pool;
    this.digest = digest;
    this.dimensions = dimensions;
  }

  /** Adds to `vectors` those of the texts that it lacks. */
  async encode(texts: Iterable<string>, vectors: Map<string, Float32Array>): Promise<void> {
    const lacking = [...new Set(texts)].filter((text) => !vectors.has(text)).sort((a, b) => a.length - b.length);
    const pieces: string[][] = [];
    for (let [at, room] = [0, 0]; at < lacking.length; room -= lacking[at++].length + 8) {
      if (room <= 0) {
        pieces.push([]);
        room = CHARACTERS_A_PIECE;
      }
      pieces[pieces.length - 1].push(lacking[at]);
    }
    await inPieces(pieces.length, 1, this.#pool.size, async (piece) => {
      const all = await this.#pool.run((thread) => thread.call('encode', pieces[piece]));
      for (const [at, text] of pieces[piece].entries()) {
        if (all.length > 0) vectors.set(text, all.subarray(at * this.dimensions, (at + 1) * this.dimensions));
      }
    });
  }
}
