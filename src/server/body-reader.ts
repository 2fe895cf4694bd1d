import type { IncomingMessage } from 'node:http';
import { KithError } from '../engine/errors.ts';
import { HttpRefusal } from './responses.ts';
import { type Limits, overLimit } from './settings.ts';

/** Bodies up to this size are always taken. */
const SMALL_BYTES = 64 * 1024;
const FULL_BODIES = 4;

/** Reads request bodies, and bounds each one and all that are held at once. */
export class BodyReader {
  readonly #limits: Limits;
  #held = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** The body counts as held until `finished` settles. */
  read(request: IncomingMessage, finished: Promise<void>): Promise<Buffer> {
    const limits = this.#limits;
    const tooLarge = () =>
      new HttpRefusal(
        413,
        'LIMIT_EXCEEDED',
        overLimit(limits, 'bodyBytes', 'the request body has too many bytes').message,
      );
    if (Number(request.headers['content-length']) > limits.bodyBytes) return Promise.reject(tooLarge());

    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let length = 0;
      // The rest of a refused body is read and dropped, because many clients read no answer until they have sent it all.
      const refuse = (error: Error) => {
        request.off('data', take).resume();
        chunks.length = 0;
        reject(error);
      };
      const take = (chunk: Buffer) => {
        chunks.push(chunk);
        length += chunk.length;
        this.#held += chunk.length;
        if (length > limits.bodyBytes) refuse(tooLarge());
        else if (length > SMALL_BYTES && this.#held > FULL_BODIES * limits.bodyBytes) {
          refuse(new KithError('UNAVAILABLE', 'the server holds too many large requests; send this one again shortly'));
        }
      };
      request.on('data', take).on('end', () => resolve(Buffer.concat(chunks.splice(0))));
      void finished.then(() => {
        this.#held -= length;
        if (!request.readableEnded) refuse(new KithError('BAD_USER_INPUT', 'the request ended before its body did'));
      });
    });
  }
}
