// The main module of every worker thread: it loads one service and answers calls to it.
import { getPriority, setPriority } from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { answer, Caller, type Message } from './messages.ts';

if (!parentPort) throw new Error('this module runs only in a worker thread');
const port = parentPort;
const send = (message: Message) => port.postMessage(message);
const host = new Caller(send);

process.on('exit', () => {
  Atomics.store(workerData.left, 0, 1);
  Atomics.notify(workerData.left, 0);
});

try {
  // Only on Linux does this change the calling thread and not the whole process.
  if (workerData.niceness && process.platform === 'linux')
    setPriority(Math.min(19, getPriority() + workerData.niceness));
} catch {
  // A sandbox may forbid it, and the thread works just as well without.
}

const { createService } = await import(workerData.url);
const service = await createService(workerData.setup, (event: unknown) => send({ event }), host);

port.on('message', async (message: Exclude<Message, { event: unknown }>) => {
  if (message === null) {
    await service.close?.();
    process.exit(0);
  }
  if ('method' in message) await answer(service, message, send);
  else host.receive(message);
});
