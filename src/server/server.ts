import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, isIPv6, type Socket } from 'node:net';
import type { Logger } from 'pino';
import type { Engine } from '../engine/engine.ts';
import { KithError } from '../engine/errors.ts';
import { Gate } from './gate.ts';
import { Incoming } from './incoming.ts';
import type { Metrics } from './metrics.ts';
import { Operations } from './operations.ts';
import { GRAPHQL_PATH, Router } from './router.ts';
import type { Downloads } from './routes.ts';
import { type AccessOptions, checkServerOptions } from './settings.ts';

/** How long a client may leave a response unread. */
const STALLED_MS = 120_000;

export interface ServerOptions extends AccessOptions {
  engine: Engine;
  /** With 0, any free port. */
  port: number;
  logger: Logger;
  metrics: Metrics;
  downloads?: Downloads;
}

export interface RunningServer {
  /** The GraphQL address, such as `http://127.0.0.1:4000/graphql`. */
  url: string;
  /** Answers the requests it has accepted, and closes every socket. The engine stays open. */
  close(): Promise<void>;
}

const listenFailures: Record<string, string> = {
  EADDRINUSE: 'the port is in use; choose another with --port',
  EACCES: 'this user may not use the port; choose another with --port',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'the host name is unknown',
};

async function listen(server: Server, host: string, port: number): Promise<string> {
  const name = isIPv6(host) ? `[${host}]` : host;
  try {
    await once(server.listen({ host, port, backlog: 4096 }), 'listening');
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new KithError('UNAVAILABLE', `cannot listen on ${name}:${port}: ${listenFailures[code] ?? message}`);
  }
  return `http://${name}:${(server.address() as AddressInfo).port}${GRAPHQL_PATH}`;
}

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const { engine, logger, metrics } = options;
  const settings = checkServerOptions(options);
  const { limits } = settings;
  const operations = new Operations(engine, limits, logger, metrics);
  const router = new Router(engine, new Gate(options, settings), operations, limits, metrics, options.downloads);

  const server = createServer({
    IncomingMessage: Incoming,
    keepAlive: true,
    keepAliveInitialDelay: 60_000,
    keepAliveTimeout: 65_000,
  });
  server.maxConnections = limits.connections;
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
  server.on('request', (request, response) => {
    // A request that is still being worked on has nothing waiting to be sent, and may take as long as it needs.
    response.setTimeout(STALLED_MS, () => {
      if (response.writableLength > 0) response.destroy();
    });
    void router.request(request, response);
  });
  server.on('upgrade', (request, stream, head) => router.upgrade(request, stream, head));
  const url = await listen(server, options.host, options.port);
  server.on('error', (err) => logger.error({ err }, 'could not accept a connection'));

  async function close(): Promise<void> {
    const closed = once(server.close(), 'close');
    router.close();
    // Node does not count as idle a connection that has yet to ask for anything, such as browsers open in advance.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
    const sweep = setInterval(() => server.closeIdleConnections(), 20);
    const deadline = setTimeout(() => {
      logger.warn(`closing the connections that are still busy after ${settings.shutdownSeconds} s`);
      for (const socket of sockets) socket.destroy();
    }, settings.shutdownSeconds * 1000);
    await closed;
    clearInterval(sweep);
    clearTimeout(deadline);
  }

  let closing: Promise<void> | undefined;
  return { url, close: () => (closing ??= close()) };
}
