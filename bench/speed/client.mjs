// Starting a real server, and talking to it with as little overhead as Node allows.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import WebSocket from 'ws';
import { KITH } from '../build.mjs';

/** Runs a program that prints its address, and stops it when `task` ends. */
export async function withProgram(args, task) {
  const started = performance.now();
  const child = spawn(process.execPath, [...process.execArgv, ...args], { stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  child.stderr.on('data', (text) => {
    log = (log + text).slice(-2000);
  });
  const exited = once(child, 'exit');
  try {
    const [line] = await Promise.race([once(child.stdout, 'data'), exited.then(() => Promise.reject(new Error(log)))]);
    const url = /http:\S+/.exec(line)[0];
    return await task({ url, pid: child.pid, startSeconds: (performance.now() - started) / 1000 });
  } finally {
    child.kill();
    await exited;
  }
}

export const withServer = (flags, task) => withProgram([KITH, 'serve', '--port', '0', ...flags], task);

export const bodyOf = (query, variables) => Buffer.from(JSON.stringify({ query, variables }));

const agent = new Agent({ keepAlive: true });

/** Resolves to the text of a response that has no errors. */
export function post(url, body) {
  return new Promise((resolve, reject) => {
    const headers = { 'content-type': 'application/json', 'content-length': body.length };
    const sent = request(url, { method: 'POST', agent, headers }, (response) => {
      const parts = [];
      response.on('data', (part) => parts.push(part));
      response.on('end', () => {
        const text = Buffer.concat(parts).toString();
        if (response.statusCode === 200 && !text.includes('"errors"')) resolve(text);
        else reject(new Error(text.slice(0, 500)));
      });
    });
    sent.on('error', reject).end(body);
  });
}

/** A graphql-ws connection. `subscribe(query, variables, onData)` sends an operation. */
export async function connect(url) {
  const socket = new WebSocket(url.replace('http', 'ws'), 'graphql-transport-ws');
  await once(socket, 'open');
  socket.send(JSON.stringify({ type: 'connection_init' }));
  await once(socket, 'message');
  const listeners = new Map();
  let last = 0;
  socket.on('message', (text) => {
    const { id, type, payload } = JSON.parse(text);
    if (type === 'error' || payload?.errors) throw new Error(String(text));
    if (type === 'next') listeners.get(id)(payload.data);
    if (type === 'complete') listeners.delete(id);
  });
  return {
    subscribe(query, variables, onData) {
      listeners.set(String(++last), onData);
      socket.send(JSON.stringify({ id: String(last), type: 'subscribe', payload: { query, variables } }));
    },
    close: () => socket.terminate(),
  };
}
