import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

export const repository = join(import.meta.dirname, '../..');
export const main = join(repository, 'dist/cli/main.js');

const root = mkdtempSync(join(tmpdir(), 'kith-cli-'));
const running = new Set();
afterAll(async () => {
  await Promise.all([...running].map((child) => child.kill('SIGKILL') && once(child, 'exit')));
  rmSync(root, { recursive: true, force: true });
});

export function launch(command, args, { cwd, env } = {}) {
  const { KITH_TOKEN, KITH_READ_TOKEN, NODE_ENV, ...inherited } = process.env;
  const child = spawn(command, args, { cwd, env: { ...inherited, ...env } });
  running.add(child);
  child.on('exit', () => running.delete(child));
  child.stdin.on('error', () => {});
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const ended = once(child, 'close').then(([status, signal]) => ({ status: status ?? signal, ...output }));
  async function waitFor(name, pattern) {
    while (!pattern.test(output[name])) {
      const over = await Promise.race([once(child[name], 'data').then(() => false), ended]);
      if (over && !pattern.test(output[name])) throw new Error(`ended with ${over.status}: ${over.stderr}`);
    }
    return pattern.exec(output[name])[0];
  }
  return { child, output, ended, waitFor };
}

/** A new working folder that holds these files, and the means to run `kith` in it. Arguments are split at spaces. */
export function folderWith(files = {}) {
  const cwd = mkdtempSync(join(root, 'case-'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const start = (args, env = {}) => launch(process.execPath, [main, ...args.split(' ')], { cwd, env });
  return {
    cwd,
    start,
    read: (name) => readFileSync(join(cwd, name), 'utf8'),
    run(args, { input = '', env = {} } = {}) {
      const { child, ended } = start(args, env);
      child.stdin.end(input);
      return ended;
    },
    /** The standard output of a command that must succeed. */
    async ok(args, options = {}) {
      const { status, stdout, stderr } = await this.run(args, options);
      if (status !== 0) throw new Error(`kith ${args} ended with ${status}: ${stderr}`);
      return stdout;
    },
    async serve(args, env = {}) {
      const server = start(`serve --port 0 --threads 1 ${args}`.trim(), env);
      const url = await server.waitFor('stdout', /^http:\S+(?=\n)/);
      return {
        ...server,
        url,
        query: (query, variables = {}, token = undefined) => ask(url, query, variables, token),
        stop(signal = 'SIGTERM') {
          server.child.kill(signal);
          return server.ended;
        },
      };
    },
  };
}

export async function ask(url, query, variables = {}, token = undefined) {
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify({ query, variables }) });
  const { data, errors } = await response.json();
  if (errors) throw new Error(`${errors[0].extensions?.code}: ${errors[0].message}`);
  return data;
}

export const shops = `id,name,city,rating,label
007,Café Müller,Zürich,4.5,cafe
a2,Cafe Mueller,Zürich,4.4,
a3,Blue Harbor Fish,Boston,3.9,fish
a4,Blue Harbor Fish,Boston,3.9,
a5,=Red Lantern,Leeds,2.5,
`;
