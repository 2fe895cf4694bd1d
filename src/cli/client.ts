import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import type { TypedDocumentNode } from '@graphql-typed-document-node/core';
import { print } from 'graphql';
import { describe, type ErrorCode, type Fault, KithError, refusal } from '../engine/errors.ts';
import { describeFailure } from '../files/source.ts';

interface Answer<Data> {
  data?: Data;
  errors?: { message: string; extensions?: { code?: ErrorCode; faults?: Fault[] } }[];
}

/**
 * Talks to a server, whose errors it throws again as KithErrors. It is built on `node:http` because `fetch` gives up
 * after five minutes, which a large graph can take to settle.
 */
export class Client {
  readonly #url: URL;
  readonly #headers: Record<string, string>;

  /** The address may leave out `http://` and `/graphql`. */
  constructor(address: string, token: string | undefined) {
    const whole = address.includes('://') ? address : `http://${address}`;
    if (!URL.canParse(whole) || !/^https?:/i.test(whole)) {
      throw refusal(['--url'], `expected an address such as http://127.0.0.1:4000/graphql, got ${describe(address)}`);
    }
    if (token && !/^[!-~]+$/.test(token)) throw refusal(['--token'], 'expected printable ASCII with no spaces');
    this.#url = new URL(whole);
    this.#url.pathname = this.#url.pathname.replace(/(\/graphql)?\/?$/, '/graphql');
    this.#headers = token ? { authorization: `Bearer ${token}` } : {};
  }

  async request<Data, Variables>(document: TypedDocumentNode<Data, Variables>, variables: Variables): Promise<Data> {
    const response = await this.#send('graphql', 'application/json', { query: print(document), variables });
    return this.#unwrap(await text(this.#body(response)), response);
  }

  async *subscribe<Data, Variables>(document: TypedDocumentNode<Data, Variables>, variables: Variables) {
    const response = await this.#send('graphql', 'text/event-stream', { query: print(document), variables });
    if (!response.headers['content-type']?.startsWith('text/event-stream')) {
      this.#unwrap(await text(this.#body(response)), response);
    }
    for await (const lines of this.#lines(response)) {
      for (const line of lines) if (/^data: *\S/.test(line)) yield this.#unwrap<Data>(line.slice(5), response);
    }
  }

  /** `path` is beside `/graphql`. */
  async *download(path: string): AsyncGenerator<Uint8Array> {
    yield* this.#body(await this.#send(path, '*/*'));
  }

  async *downloadLines(path: string): AsyncGenerator<string[]> {
    yield* this.#lines(await this.#send(path, '*/*'));
  }

  async #send(path: string, accept: string, json?: object): Promise<IncomingMessage> {
    const body = json && JSON.stringify(json);
    const headers = { ...this.#headers, accept, ...(body && { 'content-type': 'application/json' }) };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      (this.#url.protocol === 'https:' ? https : http)
        // A connection kept between batches could be closed by the server just as the next is sent.
        .request(new URL(path, this.#url), { method: body ? 'POST' : 'GET', headers, agent: false }, resolve)
        // A subscription may be quiet for hours, and must still notice a server that has vanished.
        .on('socket', (socket) => socket.setKeepAlive(true, 30_000))
        .on('error', (error) => reject(this.#unreachable(error)))
        .end(body);
    });
    if (response.statusCode === 200) return response;
    const refused = await text(this.#body(response));
    this.#unwrap(/^data:(.+)/m.exec(refused)?.[1] ?? refused, response);
    throw this.#strange(response);
  }

  async *#body(response: IncomingMessage): AsyncGenerator<Buffer> {
    try {
      yield* response;
    } catch (error) {
      throw this.#unreachable(error);
    }
  }

  async *#lines(response: IncomingMessage): AsyncGenerator<string[]> {
    let held = '';
    for await (const chunk of this.#body(response.setEncoding('utf8'))) {
      const lines = String(chunk).split('\n');
      lines[0] = held + lines[0];
      held = lines.pop() ?? '';
      if (lines.length > 0) yield lines;
    }
  }

  #unwrap<Data>(body: string, response: IncomingMessage): Data {
    let answer: Answer<Data> | null;
    try {
      answer = JSON.parse(body);
    } catch {
      throw this.#strange(response);
    }
    const { message, extensions: { code = 'UNAVAILABLE', faults } = {} } = answer?.errors?.[0] ?? {};
    if (code === 'UNAUTHENTICATED' || code === 'FORBIDDEN') {
      throw new KithError(code, `${message}; give the server's token with --token or KITH_TOKEN`);
    }
    if (message !== undefined) throw new KithError(code, message, faults);
    if (!answer?.data) throw this.#strange(response);
    return answer.data;
  }

  #unreachable(error: unknown): KithError {
    const cause = error instanceof AggregateError ? error.errors[0] : error;
    return new KithError('UNAVAILABLE', `no answer from ${this.#url.origin}: ${describeFailure(cause)}`);
  }

  /** A proxy's refusal of a large body has no GraphQL error in it, but a smaller batch may get through. */
  #strange({ statusCode, statusMessage }: IncomingMessage): KithError {
    const message = `${this.#url.origin} did not answer as Kith does: ${statusCode} ${statusMessage}`;
    return new KithError(statusCode === 413 ? 'LIMIT_EXCEEDED' : 'UNAVAILABLE', message);
  }
}
