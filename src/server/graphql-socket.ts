import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import type { ExecutionArgs, ExecutionResult } from 'graphql';
import { CloseCode, handleProtocols, makeServer } from 'graphql-ws';
import { WebSocketServer } from 'ws';
import type { Stream } from '../engine/engine.ts';
import { schema } from '../schema/schema.ts';
import type { Gate } from './gate.ts';
import { Caller, type Operations, type Outcome, shuttingDown } from './operations.ts';
import type { Limits } from './settings.ts';
import { Wire } from './wire.ts';

const GOING_AWAY = 1001;
/** What a client may send before it has shown its token. */
const UNAUTHENTICATED_BYTES = 256 * 1024;
const DONE = { done: true, value: undefined } as const;

interface Connection {
  wire: Wire;
  caller: Caller;
}

type Params = Record<string, unknown>;

/** A browser cannot set headers on a WebSocket, so clients put the token in `connection_init`, in several ways. */
function authorizationIn(params: Params): unknown {
  if (typeof params.token === 'string') return `Bearer ${params.token}`;
  const headers = (params.headers ?? params) as Params;
  return headers.authorization ?? headers.Authorization;
}

/** GraphQL over WebSockets. graphql-ws speaks the protocol, and `Operations` runs what it carries. */
export class SocketTransport {
  readonly #operations: Operations;
  readonly #gate: Gate;
  readonly #limits: Limits;
  readonly #sockets: WebSocketServer;
  readonly #protocol;
  readonly #connections = new Set<Connection>();
  #closing = false;

  constructor(operations: Operations, gate: Gate, limits: Limits) {
    this.#operations = operations;
    this.#gate = gate;
    this.#limits = limits;
    this.#sockets = new WebSocketServer({ noServer: true, maxPayload: limits.messageBytes, handleProtocols });
    const deliver = ({ rootValue }: ExecutionArgs) => rootValue as AsyncIterableIterator<ExecutionResult>;
    this.#protocol = makeServer<Params, Connection>({
      connectionInitWaitTimeout: 10_000,
      onConnect: ({ connectionParams = {}, extra: { caller } }) => {
        if (caller.access === 'none') caller.access = gate.accessOf(authorizationIn(connectionParams));
        return caller.access !== 'none';
      },
      // An error thrown here would close the socket; one that is returned fails its operation alone.
      onSubscribe: async ({ extra: { wire, caller } }, id, request) => {
        if (this.#closing) return [operations.report(shuttingDown())];
        const outcome = await wire.during(operations.run(request, caller));
        if ('errors' in outcome) return outcome.errors;
        const rootValue = this.#delivery(wire, id, outcome);
        return { schema, document: outcome.document, operationName: request.operationName, rootValue };
      },
      execute: deliver,
      subscribe: deliver,
    });
  }

  upgrade(request: IncomingMessage, stream: Duplex, head: Buffer): void {
    this.#sockets.handleUpgrade(request, stream, head, (socket) => {
      const wire = new Wire(socket, stream, 2 * this.#limits.responseBytes);
      const caller = new Caller(this.#gate.accessOf(request.headers.authorization));
      const connection = { wire, caller };
      this.#connections.add(connection);

      let received = 0;
      stream.on('data', (chunk: Buffer) => {
        received += chunk.length;
        if (caller.access === 'none' && received > UNAUTHENTICATED_BYTES) socket.terminate();
      });
      const closed = this.#protocol.opened(
        {
          protocol: socket.protocol,
          send: (text) => wire.send(text),
          close: (code, reason) => wire.close(code, reason),
          onMessage: (handle) =>
            wire.onMessage((message) =>
              // graphql-ws also takes a message that is parsed already. It rejects for those only a server may send.
              handle(message as string).catch(() => wire.close(CloseCode.BadRequest, 'Invalid message received')),
            ),
        },
        connection,
      );
      socket.once('close', (code, reason) => {
        this.#connections.delete(connection);
        caller.leave();
        void closed(code, String(reason));
      });
    });
  }

  /** Closes each socket once its queries and mutations are answered. Subscriptions are not completed, so clients retry. */
  close(): void {
    this.#closing = true;
    for (const { wire } of this.#connections) wire.closeWhenIdle(GOING_AWAY, 'The server is shutting down');
  }

  /**
   * graphql-ws would serialise each result in one go. Ours are text already, so it gets an iterator that sends them
   * itself and yields none. The next event is asked for only once the last has left, which holds back a slow reader's.
   */
  #delivery(wire: Wire, id: string, outcome: Exclude<Outcome, { errors: unknown }>): Stream<never> {
    const send = (result: string) => wire.send(`{"id":${JSON.stringify(id)},"type":"next","payload":${result}}`);
    return {
      next: async () => {
        try {
          if ('result' in outcome) void send(outcome.result);
          else for await (const result of outcome.events) await send(result);
          return DONE;
        } catch (error) {
          throw this.#operations.report(error);
        }
      },
      async return() {
        if ('events' in outcome) await outcome.events.return();
        return DONE;
      },
      [Symbol.asyncIterator]() {
        return this;
      },
    };
  }
}
