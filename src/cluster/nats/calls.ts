import { randomUUID } from 'node:crypto';
import { type Msg, RequestError, TimeoutError } from '@nats-io/transport-node';
import { KithError } from '../../engine/errors.ts';
import { decode, encode } from '../../engine/storage/codec.ts';
import { type Methods, reviveError, type SentError, sendableError } from '../../engine/threads/messages.ts';
import { closedError, type Thread } from '../../engine/threads/thread.ts';
import { TransientError } from '../retry.ts';
import type { Nats } from './connection.ts';
import { Outbox } from './outbox.ts';

/** A service on some node. Arguments and results are plain data, and must not be changed: a local call shares them. */
export type Remote<Service> = Pick<Thread<Service>, 'call'>;

/** Nobody is in the group. */
export class NoResponders extends TransientError {}

type Failure = { transient: string } | SentError;
type Request = [service: string, method: string, args: unknown[]];
type Reply = { result: unknown } | Failure;

// A request or reply goes as one or more messages, each led by a byte of these flags and the number of the call.
const [REPLY, LAST, HEADER] = [1, 2, 5];
const FIRST_PING_MS = 250;
const PING_TIMEOUT_MS = 2_000;
/** One ping may time out because this node stalled. */
const PING_TRIES = 2;
/** A node that is slow to read what it is sent gets longer. */
const READ_TRIES = 15;
/** A group is asked again this often, which spreads calls over its members. */
const MEMBER_MS = 100;

function failureOf(error: unknown): Failure {
  if (error instanceof TransientError) return { transient: error.message };
  return sendableError(error instanceof KithError ? error : `on another node: ${(error as Error)?.stack ?? error}`);
}

function resultOf(reply: Reply): unknown {
  if ('result' in reply) return reply.result;
  throw 'transient' in reply ? new TransientError(reply.transient) : reviveError(reply);
}

/**
 * Request and reply between nodes. A queue group picks the node, and calls then go straight to it, because the steps of
 * a search must meet the same replica. A call may be of any size and take any time: while it waits, the caller asks
 * whether the other is still at it.
 */
export class Calls {
  readonly self = randomUUID();
  readonly #nats: Nats;
  readonly #services = new Map<string, (method: string, args: unknown[]) => unknown>();
  readonly #members = new Map<string, { node: string; until: number }>();
  readonly #awaited = new Map<number, (reply: Reply) => void>();
  /** These two go by sender and call number. */
  readonly #parts = new Map<string, { since: number; parts: Uint8Array[] }>();
  readonly #working = new Set<string>();
  readonly #outbox: Outbox;
  #calls = 0;

  constructor(nats: Nats) {
    this.#nats = nats;
    const reply = `kith.node.${this.self}`;
    this.#outbox = new Outbox({
      publish: (node, message) => {
        if (!nats.connection.isClosed()) nats.connection.publish(`kith.node.${node}`, message, { reply });
      },
      // NATS delivers what one connection publishes in order, so the answer to a ping follows all that went before it.
      confirm: (node) => this.ping(node, '', READ_TRIES),
    });
    this.listen(`kith.node.${this.self}`, (message) => this.#receive(message));
    this.listen(`kith.ping.${this.self}`, (message) => {
      const call = message.string();
      message.respond(call === '' || this.#working.has(call) ? 'yes' : 'no');
    });
    nats.stopped.addEventListener('abort', () => {
      for (const settle of this.#awaited.values()) settle(failureOf(closedError()));
    });
  }

  serve(name: string, service: object): void {
    this.forward(name, (method, args) => (service as Methods)[method](...args));
  }

  /** Serves every call to a name with one function. */
  forward(name: string, answer: (method: string, args: unknown[]) => unknown): void {
    this.#services.set(name, answer);
  }

  /** Returns the function that stops listening. */
  listen(subject: string, handle: (message: Msg) => void, queue?: string): () => void {
    const callback = (error: Error | null, message: Msg) => void (error ?? handle(message));
    const subscription = this.#nats.connection.subscribe(subject, { queue, callback });
    return () => subscription.unsubscribe();
  }

  /** Returns the function that leaves the group. */
  join(group: string): () => void {
    return this.listen(`kith.group.${group}`, (message) => message.respond(this.self), 'kith');
  }

  /** Some node of a group. */
  async member(group: string): Promise<string> {
    const known = this.#members.get(group);
    if (!known) return this.#pick(group);
    if (performance.now() > known.until) {
      known.until = Infinity;
      this.#pick(group).catch(() => this.#members.delete(group));
    }
    return known.node;
  }

  /** `find` is asked for the node at each call. */
  on<Service>(find: () => string | Promise<string>, service: string): Remote<Service> {
    const call = async (method: string, ...args: unknown[]) => {
      const request: Request = [service, method, args];
      const node = await find();
      try {
        return await (node === this.self ? this.#run(request) : this.#call(node, request));
      } catch (error) {
        if (error instanceof TransientError) {
          for (const [group, member] of this.#members) if (member.node === node) this.#members.delete(group);
        }
        throw error;
      }
    };
    return { call } as Remote<Service>;
  }

  /** Whether a node answers, and is working on the call if one is named. */
  async ping(node: string, call = '', mostTries = PING_TRIES): Promise<boolean> {
    for (let tries = 0; tries < mostTries; tries++) {
      try {
        const reply = await this.#nats.connection.request(`kith.ping.${node}`, call, { timeout: PING_TIMEOUT_MS });
        return reply.string() === 'yes';
      } catch (error) {
        if (!(error instanceof TimeoutError)) break;
      }
    }
    return false;
  }

  async #pick(group: string): Promise<string> {
    try {
      const node = (await this.#nats.connection.request(`kith.group.${group}`, '', { timeout: 1_000 })).string();
      this.#members.set(group, { node, until: performance.now() + MEMBER_MS });
      return node;
    } catch (error) {
      const vacant = error instanceof RequestError && error.isNoResponders();
      throw new (vacant ? NoResponders : TransientError)(`no node answers for ${group}`);
    }
  }

  async #run([service, method, args]: Request): Promise<unknown> {
    const answer = this.#services.get(service);
    if (!answer) throw new TransientError(`the node does not serve ${service}`);
    return answer(method, args);
  }

  async #call(node: string, request: Request): Promise<unknown> {
    if (this.#nats.stopped.aborted) throw closedError();
    this.#calls = (this.#calls + 1) >>> 0;
    const call = this.#calls;
    let timer: NodeJS.Timeout | undefined;
    let sent = false;
    const check = (ms: number) => {
      timer = setTimeout(async () => {
        if (!(await this.ping(node, sent ? `${this.self} ${call}` : '')))
          this.#awaited.get(call)?.({ transient: 'a node stopped answering' });
        else if (this.#awaited.has(call)) check(Math.min(2 * ms, 2_000));
      }, ms);
    };
    try {
      const reply = new Promise<Reply>((resolve) => this.#awaited.set(call, resolve));
      void this.#outbox.send(node, this.#messagesOf(0, call, encode(request))).then(() => {
        sent = true;
      });
      check(FIRST_PING_MS);
      return resultOf(await reply);
    } finally {
      clearTimeout(timer);
      this.#awaited.delete(call);
    }
  }

  *#messagesOf(flags: number, call: number, bytes: Buffer): Generator<Buffer> {
    const { messageBytes } = this.#nats;
    for (let at = 0; at < bytes.length; at += messageBytes) {
      const header = Buffer.alloc(HEADER, at + messageBytes < bytes.length ? flags : flags | LAST);
      header.writeUInt32LE(call, 1);
      yield Buffer.concat([header, bytes.subarray(at, at + messageBytes)]);
    }
  }

  #receive({ data, reply: from }: Msg): void {
    // NATS tells the sender when nobody took a message. The next ping finds that out too.
    if (data.length < HEADER || !from) return;
    const node = from.slice('kith.node.'.length);
    const call = new DataView(data.buffer, data.byteOffset).getUint32(1, true);
    const whole = this.#assemble(`${node} ${call} ${data[0] & REPLY}`, data);
    // A checksum fails when a part was lost with a connection, and the caller's next ping will show that.
    const value = whole && decode(whole);
    if (!value) return;
    if (data[0] & REPLY) this.#awaited.get(call)?.(value as Reply);
    else void this.#answer(node, call, value as Request);
  }

  #assemble(key: string, data: Uint8Array): Uint8Array | undefined {
    const begun = this.#parts.get(key);
    if (data[0] & LAST) {
      this.#parts.delete(key);
      return begun ? Buffer.concat([...begun.parts, data.subarray(HEADER)]) : data.subarray(HEADER);
    }
    const now = performance.now();
    for (const [other, { since }] of this.#parts) if (now - since > 60_000) this.#parts.delete(other);
    this.#parts.set(key, { since: now, parts: [...(begun?.parts ?? []), data.subarray(HEADER)] });
    return undefined;
  }

  async #answer(node: string, call: number, request: Request): Promise<void> {
    this.#working.add(`${node} ${call}`);
    const reply = await this.#run(request)
      .then((result) => encode({ result }))
      .catch((error) =>
        encode(failureOf(this.#nats.stopped.aborted ? new TransientError('the node is stopping') : error)),
      );
    await this.#outbox.send(node, this.#messagesOf(REPLY, call, reply));
    this.#working.delete(`${node} ${call}`);
  }
}
