import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Engine } from '../engine/engine.ts';
import { describe, KithError } from '../engine/errors.ts';
import { type Gate, requireAccess } from './gate.ts';
import { renderGraphiql } from './graphiql.ts';
import { HttpTransport } from './graphql-http.ts';
import { SocketTransport } from './graphql-socket.ts';
import type { Metrics } from './metrics.ts';
import { type Operations, shuttingDown } from './operations.ts';
import { HttpRefusal, httpFormOf, sendJson } from './responses.ts';
import { createRoutes, type Downloads, type Route } from './routes.ts';
import type { Limits } from './settings.ts';

export const GRAPHQL_PATH = '/graphql';

const pathOf = ({ url = '' }: IncomingMessage) => url.split('?', 1)[0];

function requireMethod({ method = '' }: IncomingMessage, ...allowed: string[]): void {
  if (allowed.includes(method)) return;
  const message = `expected ${allowed.join(' or ')}, got ${method}`;
  throw new HttpRefusal(405, 'BAD_USER_INPUT', message, { allow: allowed.join(', ') });
}

/** Takes each request past the gate to whatever answers it. */
export class Router {
  readonly #engine: Engine;
  readonly #gate: Gate;
  readonly #operations: Operations;
  readonly #routes: Map<string, Route>;
  readonly #http: HttpTransport;
  readonly #sockets: SocketTransport;
  #closing = false;

  constructor(
    engine: Engine,
    gate: Gate,
    operations: Operations,
    limits: Limits,
    metrics: Metrics,
    downloads?: Downloads,
  ) {
    this.#engine = engine;
    this.#gate = gate;
    this.#operations = operations;
    this.#routes = createRoutes(engine, operations, metrics, downloads);
    this.#http = new HttpTransport(operations, limits);
    this.#sockets = new SocketTransport(operations, gate, limits);
  }

  async request(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      await this.#route(request, response);
    } catch (error) {
      if ((error as NodeJS.ErrnoException | null)?.code === 'ERR_STREAM_PREMATURE_CLOSE') return;
      const reported = this.#operations.report(error);
      const { status, headers } = httpFormOf(reported, error);
      if (response.headersSent) response.destroy();
      else sendJson(response, status, { errors: [reported] }, headers);
    }
  }

  upgrade(request: IncomingMessage, stream: Duplex, head: Buffer): void {
    try {
      if (this.#closing) throw shuttingDown();
      this.#gate.checkHost(request.headers);
      this.#gate.checkOrigin(request.headers);
      if (pathOf(request) !== GRAPHQL_PATH) throw new KithError('NOT_FOUND', `WebSockets are at ${GRAPHQL_PATH}`);
      this.#sockets.upgrade(request, stream, head);
    } catch (error) {
      const reported = this.#operations.report(error);
      const { status } = httpFormOf(reported);
      const headers = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\ncontent-type: application/json`;
      stream.on('error', () => stream.destroy());
      stream.end(`${headers}\r\n\r\n${JSON.stringify({ errors: [reported] })}`, () => stream.destroy());
    }
  }

  /** Refuses new requests, ends subscriptions, and lets the rest finish. */
  close(): void {
    this.#closing = true;
    this.#http.close();
    this.#sockets.close();
  }

  async #route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { headers, method } = request;
    const path = pathOf(request);
    const route = this.#routes.get(path);
    response.setHeader('x-content-type-options', 'nosniff').setHeader('cache-control', 'no-store');
    if (this.#closing && path !== '/health') throw shuttingDown();
    if (route?.needs !== 'probe') this.#gate.checkHost(headers);
    this.#allowOrigin(request, response);
    if (method === 'OPTIONS') return void response.writeHead(204).end();

    const access = this.#gate.accessOf(headers.authorization);
    if (route) {
      requireMethod(request, 'GET', 'HEAD');
      if (route.needs === 'read' || route.needs === 'write') requireAccess(access, route.needs);
      return route.answer(response);
    }
    if (path !== GRAPHQL_PATH) {
      throw new KithError('NOT_FOUND', `nothing is at ${describe(path)}; the API is at ${GRAPHQL_PATH}`);
    }
    requireMethod(request, 'GET', 'POST');
    if (method === 'GET' && headers.accept?.includes('text/html')) {
      const page = await renderGraphiql(access === 'none' ? null : this.#engine);
      return void response
        .writeHead(200, { 'content-type': 'text/html; charset=utf-8', 'x-frame-options': 'DENY' })
        .end(page);
    }
    // Before the body is read, so that a stranger cannot make the server hold one.
    requireAccess(access, 'read');
    return this.#http.handle(request, response, access);
  }

  #allowOrigin({ headers: { origin }, method }: IncomingMessage, response: ServerResponse): void {
    if (origin === undefined || !this.#gate.sharesWith(origin)) return;
    response.setHeader('access-control-allow-origin', origin).setHeader('vary', 'Origin');
    if (method !== 'OPTIONS') return;
    response
      .setHeader('access-control-allow-methods', 'GET, POST')
      .setHeader('access-control-allow-headers', 'authorization, content-type, *')
      .setHeader('access-control-max-age', 600);
  }
}
