import {
  createSourceEventStream,
  type DocumentNode,
  type ExecutionArgs,
  execute,
  type GraphQLError,
  getOperationAST,
  type OperationDefinitionNode,
} from 'graphql';
import type { Logger } from 'pino';
import type { Engine, Stream } from '../engine/engine.ts';
import { describe, KithError } from '../engine/errors.ts';
import { Context } from '../resolvers/context.ts';
import { translateError } from '../resolvers/errors.ts';
import { mapStream } from '../resolvers/streams.ts';
import { schema } from '../schema/schema.ts';
import { estimateCost } from './budget.ts';
import { type Document, documentReader } from './documents.ts';
import { type Access, requireAccess } from './gate.ts';
import { writeJson } from './json-writer.ts';
import type { Metrics } from './metrics.ts';
import { ResultMeter, ResultMeters, resultTooLarge } from './result-meter.ts';
import { Semaphore } from './semaphore.ts';
import { type Limits, overLimit } from './settings.ts';
import { screenVariables } from './variables.ts';

/** From this cost on, a result is built in turns. */
const PACED_COST = 2_000;
/** From this cost on, an operation waits until the other large ones leave it room. */
const QUEUED_COST = 100_000;
const MAX_ERRORS = 100;

export interface Request {
  query: string;
  variables?: Record<string, unknown> | null;
  operationName?: string | null;
}

/** One client's connection. For HTTP, one request. */
export class Caller {
  readonly subscriptions = new Set<Stream<unknown>>();
  /** Counts those still opening too. */
  subscriptionCount = 0;
  access: Access;
  left = false;

  constructor(access: Access) {
    this.access = access;
  }

  leave(): void {
    this.left = true;
    for (const subscription of this.subscriptions) void subscription.return();
  }
}

/** A result is JSON text. An operation that never started has errors and no result. */
export type Outcome =
  | { errors: GraphQLError[] }
  | { document: DocumentNode; result: string }
  | { document: DocumentNode; events: Stream<string> };

/** An operation that has passed every check. */
interface Plan {
  args: ExecutionArgs;
  cost: number;
  readsFeatures: boolean;
}

export function shuttingDown(): KithError {
  return new KithError('UNAVAILABLE', 'the server is shutting down');
}

/** Runs GraphQL operations for every transport, so that all have the same access checks, limits and errors. */
export class Operations {
  readonly #engine: Engine;
  readonly #limits: Limits;
  readonly #logger: Logger;
  readonly #metrics: Metrics;
  readonly #readDocument: (query: string) => Document;
  readonly #largeOperations: Semaphore;
  readonly #meters: ResultMeters;
  #subscriptions = 0;

  constructor(engine: Engine, limits: Limits, logger: Logger, metrics: Metrics) {
    this.#engine = engine;
    this.#limits = limits;
    this.#logger = logger;
    this.#metrics = metrics;
    this.#readDocument = documentReader(limits);
    this.#largeOperations = new Semaphore(limits.cost);
    this.#meters = new ResultMeters(limits);
  }

  get subscriptions(): number {
    return this.#subscriptions;
  }

  /** Never rejects. `check` may refuse a type of operation that the transport cannot carry. */
  async run(request: Request, caller: Caller, check?: (type: string) => void): Promise<Outcome> {
    const started = performance.now();
    try {
      requireAccess(caller.access, 'read');
      const document = this.#readDocument(request.query);
      if (document.errors.length > 0) return { errors: this.#reportAll(document.errors) };
      const operation = chooseOperation(document, request.operationName);
      const type = operation.operation;
      check?.(type);
      if (type === 'mutation') requireAccess(caller.access, 'write');

      const variables = request.variables ?? {};
      const cost = await this.#price(operation, document, variables);
      const args = { schema, document: document.ast, operationName: request.operationName, variableValues: variables };
      const plan = { args, cost, readsFeatures: document.readsFeatures };
      const outcome = await (type === 'subscription' ? this.#subscribe(plan, caller) : this.#execute(plan, caller));

      const ms = performance.now() - started;
      this.#metrics.onOperation(type, ms / 1000);
      this.#logger.debug({ type, name: operation.name?.value, cost, ms }, 'operation');
      return outcome;
    } catch (error) {
      return { errors: [this.report(error)] };
    }
  }

  /** Counts and logs an error, and gives it as the client may see it. */
  report(error: unknown): GraphQLError {
    const translated = translateError(error, (err) => this.#logger.error({ err }, 'internal error'));
    const code = translated.extensions.code as string;
    this.#metrics.onError(code);
    this.#logger.debug({ code, reason: translated.message }, 'error sent');
    return translated;
  }

  #reportAll(errors: readonly unknown[]): GraphQLError[] {
    return errors.slice(0, MAX_ERRORS).map((error) => this.report(error));
  }

  async #price(
    operation: OperationDefinitionNode,
    document: Document,
    given: Record<string, unknown>,
  ): Promise<number> {
    const { config } = this.#engine;
    const variables = screenVariables(operation, given, config.limits.batch);
    let cost = estimateCost(operation, document, variables, { config, points: Infinity });
    if (cost > this.#limits.cost) {
      cost = estimateCost(operation, document, variables, { config, points: (await this.#engine.status()).size });
    }
    if (cost <= this.#limits.cost) return cost;
    throw overLimit(
      this.#limits,
      'cost',
      `the operation costs ${cost}, so ask for fewer points, neighbors or candidates`,
    );
  }

  #execute(plan: Plan, caller: Caller): Promise<Outcome> {
    const { cost } = plan;
    if (cost < QUEUED_COST) return this.#compute(plan);
    return this.#largeOperations.run(cost, async () => (caller.left ? { errors: [] } : this.#compute(plan)));
  }

  async #compute({ args, cost, readsFeatures }: Plan): Promise<Outcome> {
    using meter = new ResultMeter(this.#meters, readsFeatures);
    const contextValue = new Context(meter.over(this.#engine), { large: cost >= PACED_COST, meter });
    const { data, errors } = await execute({ ...args, contextValue });
    if (meter.refusal) throw meter.refusal;
    const reported = errors && this.#reportAll(errors);
    if (data === undefined) return { errors: reported ?? [] };
    const result = await writeJson(
      { errors: reported?.map((error) => error.toJSON()), data },
      this.#limits.responseBytes,
    );
    if (result === null) throw resultTooLarge(this.#limits);
    return { document: args.document, result };
  }

  async #subscribe(plan: Plan, caller: Caller): Promise<Outcome> {
    const { args } = plan;
    const limits = this.#limits;
    if (caller.subscriptionCount >= limits.subscriptionsPerConnection) {
      throw overLimit(limits, 'subscriptionsPerConnection', 'this connection has too many subscriptions');
    }
    if (this.#subscriptions >= limits.subscriptions) {
      throw overLimit(limits, 'subscriptions', 'the server has too many subscriptions');
    }
    const count = (change: number) => {
      caller.subscriptionCount += change;
      this.#subscriptions += change;
    };

    count(+1);
    const source = await createSourceEventStream({
      ...args,
      contextValue: new Context(this.#meters.forStreams(this.#engine, plan.readsFeatures), { large: false }),
    });
    if (!(Symbol.asyncIterator in source)) {
      count(-1);
      return { errors: this.#reportAll(source.errors ?? []) };
    }
    const events = mapStream(
      source as Stream<unknown>,
      async (rootValue) => {
        const outcome = await this.#execute({ ...plan, args: { ...args, rootValue } }, caller);
        return 'result' in outcome ? outcome.result : JSON.stringify(outcome);
      },
      () => {
        caller.subscriptions.delete(events);
        count(-1);
      },
    );
    caller.subscriptions.add(events);
    if (caller.left) await events.return();
    return { document: args.document, events };
  }
}

function chooseOperation({ ast }: Document, name: string | null | undefined): OperationDefinitionNode {
  const operation = getOperationAST(ast, name);
  if (operation) return operation;
  const reason =
    name == null ? 'the query has several operations, so name one' : `no operation is named ${describe(name)}`;
  throw new KithError('BAD_USER_INPUT', `operationName: ${reason}`);
}
