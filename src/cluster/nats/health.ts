import { type NatsConnection, PermissionViolationError } from '@nats-io/transport-node';
import { KithError } from '../../engine/errors.ts';
import type { Logger } from '../../engine/options.ts';
import { Refusal, refusalIn } from './refusals.ts';

/** A node that is not ready gets no requests, so none would show that a refusal is over. It lapses after this long. */
const REFUSAL_MS = 30_000;
/** Shorter than the time that Prometheus gives a scrape. */
const PROBE_MS = 4_000;

/** Knows what is wrong between this node and NATS, and logs each change. */
export class Health {
  readonly #log: Logger;
  /** By the kind of work that was refused. */
  readonly #refusals = new Map<string, { message: string; until: number }>();
  #connected = true;

  constructor(log: Logger) {
    this.#log = log;
  }

  /** Follows a connection until it closes. `onDenied` hears of each permission that the user lacks. */
  async watch(connection: NatsConnection, onDenied: (refusal: Refusal, subscribing: boolean) => void): Promise<void> {
    let told = '';
    for await (const status of connection.status()) {
      if (status.type === 'disconnect') {
        if (this.#connected) this.#log.warn(`Lost the connection to NATS at ${status.server}, and will keep trying.`);
        this.#connected = false;
      } else if (status.type === 'reconnect') {
        this.#log.info(`Reconnected to NATS at ${status.server}.`);
        this.#connected = true;
        told = '';
      } else if (status.type === 'error' && status.error instanceof PermissionViolationError) {
        const refusal = refusalIn(status.error, 'sending') as Refusal;
        this.#note('permission', refusal);
        onDenied(refusal, status.error.operation === 'subscription');
      } else if (status.type === 'error' && status.error.message !== told) {
        told = status.error.message;
        this.#log.error(`NATS reports an error: ${told}`);
      }
    }
  }

  /** A refusal of this work stands until the same kind of work succeeds, or it lapses. */
  async track<Result>(kind: string, work: Promise<Result>): Promise<Result> {
    try {
      const result = await work;
      this.#refusals.delete(kind);
      return result;
    } catch (error) {
      if (error instanceof Refusal) this.#note(kind, error);
      throw error;
    }
  }

  /** Runs a read for a health check. It rejects at once if something is known to be wrong, and soon if the read hangs. */
  async probe<Result>(read: () => Promise<Result>): Promise<Result> {
    const [trouble] = this.#connected ? this.#standing() : ['this node has lost its connection to NATS'];
    if (trouble) throw new KithError('UNAVAILABLE', trouble);
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      const silence = () => new KithError('UNAVAILABLE', `the cluster did not answer in ${PROBE_MS / 1000} s`);
      timer = setTimeout(() => reject(silence()), PROBE_MS);
    });
    return Promise.race([read(), late]).finally(() => clearTimeout(timer));
  }

  #standing(): string[] {
    return [...this.#refusals.values()].filter(({ until }) => performance.now() < until).map(({ message }) => message);
  }

  #note(kind: string, { message }: Refusal): void {
    if (!this.#standing().includes(message)) this.#log.error(message);
    this.#refusals.set(kind, { message, until: performance.now() + REFUSAL_MS });
  }
}
