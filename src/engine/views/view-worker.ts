import assert from 'node:assert/strict';
import type { Methods } from '../threads/messages.ts';
import { moduleUrl, startThread, type Thread } from '../threads/thread.ts';
import type { WorkerHost, WorkerOutlets, WorkerSetup } from '../tracking/source.ts';
import type { View, Views } from './view.ts';

/** A thread that keeps standing queries. While it works on a call, it may ask that call's view about other shards. */
export class ViewWorker<Service> {
  readonly #thread: Thread<Service>;
  #view: View | undefined;

  constructor({ state, shard, sourceModule }: Views, module: string, { port, file }: WorkerOutlets = {}) {
    const { points, config, inline, readers, log, fail } = state;
    const source = moduleUrl(sourceModule, inline);
    this.#thread = startThread<Service, WorkerSetup, string, WorkerHost>({
      module,
      setup: { table: points.table.shared, shard, graph: config.graph, source, helpers: readers.size - 1, port, file },
      ports: port && [port],
      host: { askView: (method, ...args) => (this.#view as unknown as Methods)[method](...args) },
      inline,
      onEvent: (warning) => log.warn(warning),
      onDeath: fail,
    });
  }

  /** For one call. */
  at(view?: View): Pick<Thread<Service>, 'call'> {
    assert(!this.#view, 'calls to a worker do not overlap');
    this.#view = view;
    return { call: (method, ...args) => this.#thread.call(method, ...args).finally(() => (this.#view = undefined)) };
  }

  close(): Promise<void> {
    return this.#thread.close();
  }
}
