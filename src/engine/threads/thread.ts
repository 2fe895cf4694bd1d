import { Worker } from 'node:worker_threads';
import { KithError } from '../errors.ts';
import { type Call, type Reply, reviveError } from './messages.ts';
import { Pacer } from './pacer.ts';

/** What a service module exports. `emit` sends an event to the thread's owner. */
export type CreateService<Service, Setup, Event = never> = (
  setup: Setup,
  emit: (event: Event) => void,
) => Service | Promise<Service>;

type Method<Service, Name extends keyof Service> = Extract<Service[Name], (...args: never[]) => unknown>;

/** A service running elsewhere. Calls start in the order they were made; one that awaits lets the next begin. */
export interface Thread<Service> {
  call<Name extends keyof Service & string>(
    method: Name,
    ...args: Parameters<Method<Service, Name>>
  ): Promise<Awaited<ReturnType<Method<Service, Name>>>>;
  /** Rejects the calls under way, runs the service's `close` method if it has one, and stops. */
  close(): Promise<void>;
}

export interface ThreadOptions<Setup, Event> {
  /** A module under `src/engine`, without its extension, that exports `createService`. */
  module: string;
  setup: Setup;
  /** Runs the service on the calling thread. Arguments and results are then shared, not copied. */
  inline: boolean;
  /** For a service that must not be cut off. A process that exits first waits for it to close. */
  closeOnExit?: boolean;
  onEvent?: (event: Event) => void;
  onDeath: (error: Error) => void;
}

export const closedError = () => new KithError('UNAVAILABLE', 'the engine is closed');

// Threads always run the compiled modules, also when this file is run from source by the tests.
const compiled = (module: string) => new URL(`../../../dist/engine/${module}.js`, import.meta.url);

const MOST_CLOSING_MS = 30_000;
const exitHooks = new Set<() => void>();

/** Returns the function that takes the hook back. One listener serves them all, however many engines are open. */
function beforeProcessExit(hook: () => void): () => void {
  if (exitHooks.size === 0) process.on('exit', runExitHooks);
  exitHooks.add(hook);
  return () => {
    if (exitHooks.delete(hook) && exitHooks.size === 0) process.off('exit', runExitHooks);
  };
}

function runExitHooks(): void {
  for (const hook of exitHooks) hook();
}

export function startThread<Service, Setup, Event = never>(options: ThreadOptions<Setup, Event>): Thread<Service> {
  return (options.inline ? runInline(options) : runWorker(options)) as Thread<Service>;
}

type Untyped = { call(method: string, ...args: unknown[]): Promise<unknown>; close(): Promise<void> };

function runInline<Setup, Event>({ module, setup, onEvent }: ThreadOptions<Setup, Event>): Untyped {
  const extension = import.meta.url.slice(import.meta.url.lastIndexOf('.'));
  const starting = import(new URL(`../${module}${extension}`, import.meta.url).href).then(({ createService }) =>
    createService(setup, (event: Event) => onEvent?.(event)),
  );
  const pacer = new Pacer();
  let closed = false;
  return {
    async call(method, ...args) {
      const service = await starting;
      if (closed) throw closedError();
      const result = await service[method](...args);
      // Nothing here waits for I/O, so a caller's loop would otherwise keep timers and sockets waiting.
      if (pacer.due) await pacer.pause();
      return result;
    },
    async close() {
      if (closed) return;
      closed = true;
      await (await starting).close?.();
    },
  };
}

function runWorker<Setup, Event>(options: ThreadOptions<Setup, Event>): Untyped {
  const { module, setup, onEvent, onDeath } = options;
  const left = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(compiled('threads/entry'), {
    workerData: { url: compiled(module).href, setup, left },
    // Flags such as --input-type, which suit the parent's entry point, would break this one.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
  const waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  const exited = new Promise<void>((resolve) => worker.once('exit', () => resolve()));
  let calls = 0;
  let ended: Error | undefined;

  function end(error: Error) {
    ended = error;
    for (const { reject } of waiting.values()) reject(error);
    waiting.clear();
  }

  function die(cause: unknown) {
    if (ended) return;
    const error = new Error(`the ${module} thread died: ${cause instanceof Error ? cause.stack : cause}`);
    end(error);
    onDeath(error);
  }

  if (options.closeOnExit) {
    const forget = beforeProcessExit(() => {
      worker.postMessage(null);
      Atomics.wait(left, 0, 0, MOST_CLOSING_MS);
    });
    // These come before `die`, which may end the process.
    worker.once('error', forget).once('exit', forget);
  }
  worker.on('error', die);
  worker.on('exit', (code) => die(`exit code ${code}`));
  worker.on('message', (reply: Reply) => {
    if ('event' in reply) return ended ? undefined : onEvent?.(reply.event as Event);
    const caller = waiting.get(reply.id);
    waiting.delete(reply.id);
    if ('error' in reply) caller?.reject(reviveError(reply.error));
    else caller?.resolve(reply.result);
  });

  return {
    call: (method, ...args) =>
      new Promise((resolve, reject) => {
        if (ended) throw ended;
        worker.postMessage({ id: ++calls, method, args } satisfies Call);
        waiting.set(calls, { resolve, reject });
      }),
    async close() {
      // Terminating a thread in the middle of an ONNX run aborts the process, so it is asked to leave instead.
      if (!ended) worker.postMessage(null);
      end(ended ?? closedError());
      await exited;
    },
  };
}
