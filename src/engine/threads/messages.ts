import { type ErrorCode, type Fault, KithError } from '../errors.ts';

export interface Call {
  id: number;
  method: string;
  args: unknown[];
}

/** Copying an error between threads drops its class and fields, so those of a KithError travel beside it. */
export type SentError = { code: ErrorCode; message: string; faults: readonly Fault[] } | { bug: unknown };

export type Reply = { id: number; result: unknown } | { id: number; error: SentError };

/** Either side may call the other. Events go from a thread to its owner, and null asks a thread to leave. */
export type Message = Call | Reply | { event: unknown } | null;

/** One side of a port: it makes calls and matches them with their replies. */
export class Caller {
  readonly #send: (call: Call) => void;
  readonly #waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  #calls = 0;
  /** Why no more calls can be made. */
  ended: Error | undefined;

  constructor(send: (call: Call) => void) {
    this.#send = send;
  }

  call = (method: string, ...args: unknown[]) =>
    new Promise((resolve, reject) => {
      if (this.ended) throw this.ended;
      this.#send({ id: ++this.#calls, method, args });
      this.#waiting.set(this.#calls, { resolve, reject });
    });

  receive(reply: Reply): void {
    const caller = this.#waiting.get(reply.id);
    this.#waiting.delete(reply.id);
    if ('error' in reply) caller?.reject(reviveError(reply.error));
    else caller?.resolve(reply.result);
  }

  /** Rejects the calls under way, and all later ones. */
  end(error: Error): void {
    this.ended ??= error;
    for (const { reject } of this.#waiting.values()) reject(error);
    this.#waiting.clear();
  }
}

export type Methods = Record<string, (...args: unknown[]) => unknown>;

export async function answer(service: Methods, { id, method, args }: Call, send: (reply: Reply) => void) {
  try {
    send({ id, result: await service[method](...args) });
  } catch (error) {
    send({ id, error: sendableError(error) });
  }
}

export function sendableError(error: unknown): SentError {
  return error instanceof KithError
    ? { code: error.code, message: error.message, faults: error.faults }
    : { bug: error };
}

export function reviveError(sent: SentError): Error {
  if ('code' in sent) return new KithError(sent.code, sent.message, sent.faults);
  return sent.bug instanceof Error ? sent.bug : new Error(String(sent.bug));
}
