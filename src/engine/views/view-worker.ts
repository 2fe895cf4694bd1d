import assert from 'node:assert/strict';
import type { MessagePort } from 'node:worker_threads';
import type { Methods } from '../threads/messages.ts';
import { moduleUrl, startThread, type Thread } from '../threads/thread.ts';
import type { WorkerHost, WorkerSetup } from '../tracking/source.ts';
import type { View, Views } from './view.ts';

/** A thread that keeps standing queries. While it works on a call, it may ask that call's view about other shards. */
export class ViewWorker<Service> {
  readonly #thread: Thread<Service>;
  #view: View | undefined;

  constructor({ state, shard, sourceModule }: Views, module: string, port?: MessagePort) {
    const { points, config, inline, fail } = state;
    const source = moduleUrl(sourceModule, inline);
    this.#thread = startThread<Service, WorkerSetup, never, WorkerHost>({
      module,
      setup: { table: points.table.shared, shard, graph: config.graph, source, port },
      ports: port && [port],
      host: { askView: (method, ...args) => (this.#view as unknown as Methods)[method](...args) },
      inline,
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
