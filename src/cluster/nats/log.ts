import { randomUUID } from 'node:crypto';
import { AckPolicy, type Consumer, DeliverPolicy, type JsMsg, type StreamState } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import { KithError } from '../../engine/errors.ts';
import { decode, encode } from '../../engine/storage/codec.ts';
import { coalesced } from '../../engine/threads/mutex.ts';
import { Damage, failsChecksum, overNats, retrying, TransientError } from '../retry.ts';
import type { Nats } from './connection.ts';
import { deleteObjects } from './object-sweep.ts';
import { getObject, putObject } from './objects.ts';
import { Refusal } from './refusals.ts';

/** Stands in the stream for an entry that is too large for a message, and lies in the object store. */
interface Pointer {
  object: string;
  bytes: number;
  /** When the object was stored, by the clock of NATS. */
  stored: number;
}

export interface Logged<Entry> {
  position: number;
  bytes: number;
  /** Null for one that came too late to count. */
  entry: Entry | null;
}

/** A pointer that reaches the stream this long after its object means nothing, so old objects are safe to delete. */
const POINTER_LIFE_MS = 600_000;
const FETCH = { max_messages: 48, expires: 1_000 };
/** A stream that looks shorter than what was read from it this many times running has lost entries. */
const MOST_SHORTFALLS = 20;

/** A fetch has no time limit of its own across a reconnection: it would wait for ever for a consumer that is gone. */
async function* fetchFrom(consumer: Consumer): AsyncGenerator<JsMsg> {
  const batch = await consumer.fetch(FETCH);
  const messages = batch[Symbol.asyncIterator]();
  try {
    for (;;) {
      const { done, value } = await overNats('reading the log', () => messages.next(), 3 * FETCH.expires);
      if (done) return;
      yield value;
    }
  } finally {
    batch.stop();
  }
}

/** A JetStream stream as an ordered log of entries of any size. An entry's position is its sequence number. */
export class Log<Entry extends { kind: string }> {
  readonly #nats: Nats;
  readonly #name: string;

  constructor(nats: Nats, name: string) {
    this.#nats = nats;
    this.#name = name;
  }

  /** Resolves with the position once the stream has the entry. After a Refusal it is not there, and after another error it may be. */
  async append(entry: Entry): Promise<number> {
    const { client, messageBytes, health, stopped } = this.#nats;
    const msgID = randomUUID();
    let message = encode(entry);
    if (message.length > messageBytes) {
      const object = `${this.#name}/${msgID}`;
      const stored = await putObject(this.#nats, object, message);
      message = encode({ object, bytes: message.length, stored } satisfies Pointer);
    }
    const publish = () => client.publish(this.#name, message, { msgID });
    let attempts = 0;
    const appending = retrying(stopped, (attempt) => {
      attempts = attempt;
      return overNats(`appending to ${this.#name}`, publish);
    });
    try {
      return (await health.track(this.#name, appending)).seq;
    } catch (error) {
      // An earlier attempt may have got through.
      throw error instanceof Refusal && attempts > 1 ? new KithError('UNAVAILABLE', error.message) : error;
    }
  }

  /** A position at or after everything that was appended before this call. Callers share requests where they can. */
  readonly end = coalesced(async () => (await this.extent()).last_seq);

  extent(): Promise<StreamState> {
    return overNats('asking for the end of the log', async () => {
      const { state, cluster, config } = await this.#nats.manager.streams.info(this.#name);
      if (config.num_replicas > 1 && !cluster?.leader) throw new Error('the stream has no leader');
      return state;
    });
  }

  /** Every entry after a position, in order and for ever, through any outage. It throws Damage at a gap. */
  async *follow(after: number): AsyncGenerator<Logged<Entry>> {
    let position = after;
    let consumer: Consumer | undefined;
    const { health, stopped } = this.#nats;
    const open = (attempt: number) => health.track('following', this.#openAfter(position, attempt));
    try {
      for (;;) {
        consumer = await retrying(stopped, open, Infinity);
        for await (const message of this.#messages(consumer, position)) {
          position = message.seq;
          yield await this.#open(message);
        }
        consumer.delete().catch(() => {});
      }
    } finally {
      consumer?.delete().catch(() => {});
    }
  }

  /** Drops the entries up to and including a position. */
  async trim(position: number): Promise<void> {
    const { streams } = this.#nats.manager;
    await overNats('trimming the log', () => streams.purge(this.#name, { seq: position + 1 }));
    const { messages, first_ts } = await this.extent();
    const before = messages > 0 ? Date.parse(first_ts) - 2 * POINTER_LIFE_MS : 0;
    await deleteObjects(this.#nats, ({ name, stored }) => name.startsWith(`${this.#name}/`) && stored < before);
  }

  async #openAfter(position: number, attempt: number): Promise<Consumer> {
    const { manager, client } = this.#nats;
    const { first_seq, last_seq } = await this.extent();
    if (last_seq < position) {
      const fault = `${this.#name} ends at entry ${last_seq}, but had reached ${position}`;
      throw attempt < MOST_SHORTFALLS ? new TransientError(fault) : new Damage(fault);
    }
    return overNats('reading the log', async () => {
      const seq = position + 1;
      if (first_seq > seq || (last_seq >= seq && !(await manager.streams.getMessage(this.#name, { seq })))) {
        throw new Damage(`${this.#name} has a gap: entry ${seq} is gone`);
      }
      const info = await manager.consumers.add(this.#name, {
        ack_policy: AckPolicy.None,
        deliver_policy: DeliverPolicy.StartSequence,
        opt_start_seq: seq,
        inactive_threshold: nanos(30_000),
        mem_storage: true,
        num_replicas: 1,
      });
      return client.consumers.getConsumerFromInfo(info);
    });
  }

  /** Ends at the first sign that the consumer is lost or has skipped a message. */
  async *#messages(consumer: Consumer, after: number): AsyncGenerator<JsMsg> {
    let position = after;
    try {
      while (!this.#nats.stopped.aborted) {
        const start = position;
        const end = this.end().catch(() => start);
        for await (const message of fetchFrom(consumer)) {
          if (message.seq !== ++position) return;
          yield message;
        }
        if (position === start && (await end) !== position) return;
      }
    } catch {
      // The caller starts over with another consumer.
    }
  }

  async #open({ seq: position, data, time }: JsMsg): Promise<Logged<Entry>> {
    const entry = decode<Entry | Pointer>(data) ?? failsChecksum(`entry ${position} of ${this.#name}`);
    if ('kind' in entry) return { position, bytes: data.length, entry };
    const late = time.getTime() - entry.stored > POINTER_LIFE_MS;
    return { position, bytes: entry.bytes, entry: late ? null : await getObject<Entry>(this.#nats, entry.object) };
  }
}
