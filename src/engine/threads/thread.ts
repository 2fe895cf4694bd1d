import { type MessagePort, Worker } from 'node:worker_threads';
import { KithError } from '../errors.ts';
import { answer, Caller, type Message, type Methods } from './messages.ts';
import { Pacer } from './pacer.ts';

/** What a service module exports. `emit` sends an event to the thread's owner, and `host` calls the owner's methods. */
export type CreateService<Service, Setup, Event = never, Host = unknown> = (
  setup: Setup,
  emit: (event: Event) => void,
  ...host: unknown extends Host ? [] : [host: Pick<Thread<Host>, 'call'>]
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

export interface ThreadOptions<Setup, Event, Host = unknown> {
  /** A module under `src/engine`, without its extension, that exports `createService`. */
  module: string;
  setup: Setup;
  /** The ports in `setup`, which move to the thread. */
  ports?: MessagePort[];
  /** Runs the service on the calling thread. Arguments and results are then shared, not copied. */
  inline: boolean;
  /** From 0 to 19, as for `nice`: how readily it gives way to other threads when the cores are full. Linux only. */
  niceness?: number;
  /** For a service that must not be cut off. A process that exits first waits for it to close. */
  closeOnExit?: boolean;
  /** What the service may call, once it has started. */
  host?: Host;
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

/** Where a thread loads a module from. `module` is as in `ThreadOptions`. */
export function moduleUrl(module: string, inline: boolean): string {
  const extension = import.meta.url.slice(import.meta.url.lastIndexOf('.'));
  return (inline ? new URL(`../${module}${extension}`, import.meta.url) : compiled(module)).href;
}

export function startThread<Service, Setup, Event = never, Host = unknown>(
  options: ThreadOptions<Setup, Event, Host>,
): Thread<Service> {
  return (options.inline ? runInline(options) : runWorker(options)) as Thread<Service>;
}

type Untyped = { call(method: string, ...args: unknown[]): Promise<unknown>; close(): Promise<void> };

function runInline<Setup, Event>({ module, setup, host, onEvent }: ThreadOptions<Setup, Event>): Untyped {
  const call = async (method: string, ...args: unknown[]) => (host as Methods)[method](...args);
  const starting = import(moduleUrl(module, true)).then(({ createService }) =>
    createService(setup, (event: Event) => onEvent?.(event), { call }),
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
  const { module, setup, ports, host, onEvent, onDeath } = options;
  const left = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(compiled('threads/entry'), {
    workerData: { url: moduleUrl(module, false), setup, left, niceness: options.niceness },
    transferList: ports,
    // Flags such as --input-type, which suit the parent's entry point, would break this one.
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 8 },
  });
  const send = (message: Message) => worker.postMessage(message);
  const caller = new Caller(send);
  const exited = new Promise<void>((resolve) => worker.once('exit', () => resolve()));

  function die(cause: unknown) {
    if (caller.ended) return;
    const error = new Error(`the ${module} thread died: ${cause instanceof Error ? cause.stack : cause}`);
    caller.end(error);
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
  worker.on('message', (message: NonNullable<Message>) => {
    if (caller.ended) return;
    if ('event' in message) onEvent?.(message.event as Event);
    else if ('method' in message) void answer(host as Methods, message, send);
    else caller.receive(message);
  });

  return {
    call: caller.call,
    async close() {
      // Terminating a thread in the middle of an ONNX run aborts the process, so it is asked to leave instead.
      if (!caller.ended) send(null);
      caller.end(closedError());
      await exited;
    },
  };
}
