/** Runs asynchronous tasks one at a time, in the order they came. A library would not be shorter. */
export class Mutex {
  #last: Promise<unknown> = Promise.resolve();

  run<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    const result = this.#last.then(task);
    this.#last = result.catch(() => {});
    return result;
  }
}

/** Runs a task for each call, one run at a time. Callers share a run that has not started yet. */
export function coalesced<Result>(task: () => Promise<Result>): () => Promise<Result> {
  const mutex = new Mutex();
  let next: Promise<Result> | undefined;
  return () =>
    (next ??= mutex.run(() => {
      next = undefined;
      return task();
    }));
}
