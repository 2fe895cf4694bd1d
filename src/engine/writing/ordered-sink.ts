import type { WriteResult } from '../engine.ts';
import type { Write, WriteSink } from './writes.ts';

/** Passes writes on as they become ready, but never one ahead of an earlier write that names one of its points. */
export class OrderedSink {
  readonly #sink: WriteSink;
  /** For each id, what resolves once the latest write that names it has been passed on. */
  readonly #latest = new Map<string, Promise<unknown>>();

  constructor(sink: WriteSink) {
    this.#sink = sink;
  }

  /** If `ready` rejects, so does the write. */
  async write(write: Write, ready: Promise<unknown>): Promise<WriteResult> {
    const ids = write.ids();
    const turn = Promise.allSettled([ready, ...new Set(ids.map((id) => this.#latest.get(id)))]);
    // The result is wrapped, so that later writes wait only for this one to be passed on and not for its flush.
    const passed = turn.then(() => ready).then(() => ({ result: this.#sink.write(write) }));
    for (const id of ids) this.#latest.set(id, passed);
    try {
      return (await passed).result;
    } finally {
      for (const id of ids) if (this.#latest.get(id) === passed) this.#latest.delete(id);
    }
  }
}
