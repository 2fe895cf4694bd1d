// The main module of every worker thread: it loads one service and answers calls to it.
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
