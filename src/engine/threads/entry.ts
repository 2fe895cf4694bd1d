// The main module of every worker thread: it loads one service and answers calls to it.
import { parentPort, workerData } from 'node:worker_threads';
import { type Call, type Reply, sendableError } from './messages.ts';

if (!parentPort) throw new Error('this module runs only in a worker thread');
const port = parentPort;
const send = (reply: Reply) => port.postMessage(reply);

process.on('exit', () => {
  Atomics.store(workerData.left, 0, 1);
  Atomics.notify(workerData.left, 0);
});

const { createService } = await import(workerData.url);
const service = await createService(workerData.setup, (event: unknown) => send({ event }));

port.on('message', async (call: Call | null) => {
  if (call === null) {
    await service.close?.();
    process.exit(0);
  }
  try {
    send({ id: call.id, result: await service[call.method](...call.args) });
  } catch (error) {
    send({ id: call.id, error: sendableError(error) });
  }
});
