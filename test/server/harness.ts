import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { text } from 'node:stream/consumers';
import type { TypedDocumentNode } from '@graphql-typed-document-node/core';
import { print } from 'graphql';
import { createClient } from 'graphql-ws';
import { pino } from 'pino';
import { expect, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { openEngine } from '../../src/engine/open.ts';
import type { EngineOptions } from '../../src/engine/options.ts';
import { createMetrics } from '../../src/server/metrics.ts';
import { type ServerOptions, startServer } from '../../src/server/server.ts';

export const fruit = [
  { id: 'apple', features: { name: 'red apple', tags: ['fruit', 'red', 'tree'], price: 3 } },
  { id: 'apple2', features: { name: 'red apples', tags: ['fruit', 'red', 'tree'], price: 3 } },
  { id: 'cherry', features: { name: 'red cherry', tags: ['fruit', 'red', 'stone'], price: 9 } },
  { id: 'pear', features: { name: 'green pear', tags: ['fruit', 'green', 'tree'], price: 4 } },
  { id: 'plum', features: { name: 'blue plum', tags: ['fruit', 'blue', 'stone'], price: 5 } },
];

export const features = {
  name: { type: 'text' },
  tags: { type: 'set' },
  price: { type: 'number' },
  extra: { type: 'payload' },
} as const;

export const manyPoints = (count) =>
  Array.from({ length: count }, (_, i) => ({ id: `p${i}`, features: { tags: ['all', `a${i % 7}`, `b${i % 11}`] } }));

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });
export const WATCH = 'subscription { neighborhoodChanged(point: {id: "apple"}, k: 1) { exists } }';
export const watchesReach = (engine, count) =>
  eventually(async () => expect((await engine.status()).watches).toBe(count));
export const bearer = (token) => ({ authorization: `Bearer ${token}` });

type Query<Data = unknown, Variables = unknown> = string | TypedDocumentNode<Data, Variables>;
const source = (query) => (typeof query === 'string' ? query : print(query));

interface Setup extends Partial<Omit<ServerOptions, 'engine'>>, EngineOptions {
  points?: Parameters<ServerOptions['engine']['upsertPoints']>[0];
}

/** A real engine behind a real server on a free port, both closed when the test ends. */
export async function serve({ points = fruit, config, data, liveGraph, threads = 0, ...options }: Setup = {}) {
  const logs = [];
  const logger = pino({ level: 'debug' }, { write: (line) => logs.push(JSON.parse(line)) });
  const metrics = createMetrics();
  const engine = await openEngine({
    config: { features, refresh: 'manual', model: { family: 'untrained' }, ...config },
    data,
    liveGraph,
    threads,
    log: logger,
    onTiming: metrics.onTiming,
    load: points.length > 0 ? async (loader) => void (await loader.upsertPoints(points)) : undefined,
  });
  onTestFinished(() => engine.close());
  const settings = { shutdownSeconds: 1, ...(options.settings as object) };
  async function listen(port) {
    const server = await startServer({ host: '127.0.0.1', logger, metrics, ...options, engine, settings, port });
    onTestFinished(() => server.close());
    return server;
  }
  const server = await listen(options.port ?? 0);
  return { engine, server, listen, logs, ...clientOf(server.url) };
}

function clientOf(url: string) {
  const socketUrl = url.replace('http', 'ws');

  const send = (query: Query, variables?, headers = {}, signal?) =>
    fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ query: source(query), variables }),
      signal,
    });

  async function post(query: Query, variables?, headers?) {
    const response = await send(query, variables, headers);
    return { status: response.status, ...(await response.json()) };
  }

  return {
    url,
    socketUrl,
    post,
    get: (path, headers = {}) => fetch(new URL(path, url), { headers }),

    async ask<Data, Variables>(query: Query<Data, Variables>, variables?: Variables): Promise<Data> {
      const { data, errors } = await post(query, variables);
      expect(errors).toBeUndefined();
      return data;
    },

    /** The first error, with its extensions beside its message. */
    async refusal(query: Query, variables?, headers?) {
      const { errors } = await post(query, variables, headers);
      return errors && { message: errors[0].message, ...errors[0].extensions };
    },

    /** For what fetch will not send, such as a Host header of one's own. */
    async raw(path, { body = undefined, ...options }) {
      const [response] = await once(
        httpRequest(new URL(path, url), { agent: false, ...options }).end(body),
        'response',
      );
      return { status: response.statusCode, headers: response.headers, text: await text(response) };
    },

    /** The graphql-ws client. Each call of `iterate` is one operation on the same socket. */
    connect(connectionParams?) {
      const closes = [];
      const client = createClient({
        url: socketUrl,
        webSocketImpl: WebSocket,
        connectionParams,
        retryAttempts: 0,
        lazyCloseTimeout: 60_000,
        on: { closed: (event) => closes.push(event.code) },
      });
      onTestFinished(() => client.terminate());
      const iterate = (query: Query, variables?) => client.iterate({ query: source(query), variables });
      const first = (query: Query, variables?) =>
        iterate(query, variables)
          .next()
          .then(
            ({ value }) => value,
            (failure) => (Array.isArray(failure) ? { errors: failure } : { closed: failure.code }),
          );
      return { client, closes, iterate, first };
    },

    /** An acknowledged socket that speaks the protocol by hand, and can stop reading. */
    async socket(options = {}) {
      const socket = new WebSocket(socketUrl, 'graphql-transport-ws', options);
      await once(socket, 'open');
      onTestFinished(() => socket.terminate());
      const closed = new Promise((resolve) => socket.on('close', resolve));
      const say = (message) => socket.send(JSON.stringify(message));
      say({ type: 'connection_init' });
      await once(socket, 'message');
      const messages = [];
      socket.on('message', (bytes) => messages.push(JSON.parse(String(bytes))));
      const subscribe = (id, query: Query, variables?) =>
        say({ id, type: 'subscribe', payload: { query: source(query), variables } });
      return { socket, closed, messages, say, subscribe };
    },

    /** Server-sent results. Nothing is read from the connection until they are asked for. */
    async events(query: Query, variables?, headers = { accept: 'text/event-stream' }) {
      const abort = new AbortController();
      onTestFinished(() => abort.abort());
      const response = await send(query, variables, headers, abort.signal);
      async function* results() {
        let rest = '';
        for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
          const lines = (rest + chunk).split('\n');
          rest = lines.pop();
          for (const line of lines) if (line.startsWith('data: ')) yield JSON.parse(line.slice(6));
        }
      }
      return Object.assign(results(), { response, leave: () => abort.abort() });
    },
  };
}

/** Hands each result's one field to `apply` in the background. A result with errors fails the test. */
export function follow(results, apply) {
  const failures = [];
  void (async () => {
    for await (const { data, errors } of results) {
      try {
        if (errors?.[0].extensions.code === 'UNAVAILABLE') return;
        expect(errors).toBeUndefined();
        apply(Object.values(data)[0]);
      } catch (error) {
        failures.push(error);
      }
    }
  })().catch(() => {});
  onTestFinished(() => expect(failures).toEqual([]));
}
