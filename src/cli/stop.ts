let stopping: AbortController | undefined;

/** Fires on SIGTERM or SIGINT, which from the first call on no longer end the process. Its reason is the signal's name. */
export function stopSignal(): AbortSignal {
  if (stopping) return stopping.signal;
  const controller = new AbortController();
  let firstAt: number | undefined;
  function stop(name: NodeJS.Signals): void {
    firstAt ??= performance.now();
    controller.abort(name);
    // npm passes on a signal that the whole process group got, so only a later one means "stop waiting".
    if (performance.now() - firstAt > 1_000) process.off(name, stop).kill(process.pid, name);
  }
  process.on('SIGTERM', stop).on('SIGINT', stop);
  stopping = controller;
  return controller.signal;
}
