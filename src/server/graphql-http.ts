import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ExecutionResult, GraphQLError } from 'graphql';
import { createYoga, type Plugin } from 'graphql-yoga';
import type { Stream } from '../engine/engine.ts';
import { schema } from '../schema/schema.ts';
import { BodyReader } from './body-reader.ts';
import type { Access } from './gate.ts';
import { Caller, type Operations, type Request, shuttingDown } from './operations.ts';
import { readBody, readQueryString } from './parameters.ts';
import { HttpRefusal, httpFormOf } from './responses.ts';
import type { Limits } from './settings.ts';

interface Exchange {
  caller: Caller;
  params: object;
  accept: string;
  isGet: boolean;
}

/** Yoga sends whatever a result's `stringify` returns. */
const asResult = (text: string) => ({ stringify: () => text }) as ExecutionResult;

/** Tells Yoga the status of an error that kept an operation from starting. */
function withStatus(error: GraphQLError, cause: unknown): GraphQLError {
  const { status, headers } = httpFormOf(error, cause);
  // With `spec`, a client that accepts only application/json gets 200, as GraphQL over HTTP asks.
  error.extensions.http = { status, headers, spec: status === 400 };
  return error;
}

/** Resolves once the response has been sent, or never can be. */
function whenFinished({ socket }: IncomingMessage, response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const finish = () => {
      socket.off('close', finish);
      resolve();
    };
    response.on('close', finish);
    // A response that waits behind another on its connection is not told when that closes.
    socket.setMaxListeners(0).on('close', finish);
  });
}

/**
 * GraphQL over HTTP and server-sent events. Yoga checks the parameters, chooses the media type and the status, and frames
 * events. Three of its steps are replaced:
 *
 * - It parses a body and serialises a result in one call each, which stalls other requests (see `readJson`).
 * - It answers malformed JSON in a query string with status 500.
 * - It runs every event of a subscription in the one context, so loaders would go stale. `Operations` makes a context
 *   for each, and gives WebSockets the same checks.
 */
export class HttpTransport {
  readonly #operations: Operations;
  readonly #bodies: BodyReader;
  readonly #yoga;
  readonly #subscribers = new Set<Caller>();
  #closing = false;

  constructor(operations: Operations, limits: Limits) {
    this.#operations = operations;
    this.#bodies = new BodyReader(limits);
    const plugin: Plugin<object, Exchange> = {
      onRequestParse: ({ serverContext, setRequestParser }) => setRequestParser(() => serverContext.params),
      onParams: ({ context, setParamsHandler }) => {
        setParamsHandler(({ params, request }) => this.#run(params as Request, context, request.headers));
      },
      onResultProcess: ({ result }) => {
        for (const { extensions } of ('errors' in result && result.errors) || []) {
          if (extensions.code === 'BAD_REQUEST') extensions.code = 'BAD_USER_INPUT';
        }
      },
    };
    this.#yoga = createYoga<Exchange>({
      schema,
      plugins: [plugin],
      cors: false,
      graphiql: false,
      landingPage: false,
      logging: false,
      multipart: false,
      parserAndValidationCache: false,
    });
  }

  async handle(request: IncomingMessage, response: ServerResponse, access: Access): Promise<void> {
    const caller = new Caller(access);
    const finished = whenFinished(request, response);
    void finished.then(() => {
      this.#subscribers.delete(caller);
      caller.leave();
    });

    const isGet = request.method === 'GET';
    const params = isGet
      ? readQueryString(request)
      : await readBody(request, () => this.#bodies.read(request, finished));
    const { timeout = 0 } = request.socket;
    await this.#yoga(request, response, { caller, params, isGet, accept: request.headers.accept ?? '*/*' });
    // Yoga turns the timeout off for an event stream, and it is what drops a reader that has stalled.
    if (!response.writableEnded) request.socket.setTimeout(timeout);
  }

  /** Ends every event stream, telling its reader why. */
  close(): void {
    this.#closing = true;
    for (const caller of this.#subscribers) caller.leave();
  }

  async #run(request: Request, { caller, isGet, accept }: Exchange, headers: Headers) {
    let refusal: HttpRefusal | undefined;
    const outcome = await this.#operations.run(request, caller, (type) => {
      if (type === 'mutation' && isGet) {
        refusal = new HttpRefusal(405, 'BAD_USER_INPUT', 'a mutation must be sent by POST', { allow: 'POST' });
      } else if (type === 'subscription' && !/text\/event-stream|\*\/\*/.test(accept)) {
        refusal = new HttpRefusal(406, 'BAD_USER_INPUT', 'a subscription needs "Accept: text/event-stream"');
      }
      if (refusal) throw refusal;
    });
    if ('errors' in outcome) return { errors: outcome.errors.map((error) => withStatus(error, refusal)) };
    if ('result' in outcome) return asResult(outcome.result);

    // Left to choose for */*, Yoga would send multipart.
    headers.set('accept', 'text/event-stream');
    if (!caller.left) this.#subscribers.add(caller);
    if (this.#closing) caller.leave();
    return this.#results(outcome.events);
  }

  // `Caller.leave` frees the events, so it does no harm that a generator is slow to return.
  async *#results(events: Stream<string>): AsyncIterable<ExecutionResult> {
    try {
      for await (const text of events) yield asResult(text);
      if (this.#closing) throw shuttingDown();
    } catch (error) {
      yield { errors: [this.#operations.report(error)] };
    }
  }
}
