// Runs the `kith` command for the examples, so that each needs nothing started beforehand.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';

const manifest = createRequire(import.meta.url).resolve('kith-graph/package.json');
const main = join(dirname(manifest), 'dist/cli/main.js');

/** The command's standard output. */
export function kith(...args: string[]): string {
  return execFileSync(process.execPath, [main, ...args], { encoding: 'utf8', maxBuffer: Infinity });
}

export async function serve(...args: string[]) {
  const server = spawn(process.execPath, [main, 'serve', '--port', '0', ...args], {
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let log = '';
  server.stderr.on('data', (text) => {
    log += text;
  });
  const ended = once(server, 'close');
  // The address is printed only once the server is ready.
  for await (const url of createInterface(server.stdout)) {
    return {
      url,
      async [Symbol.asyncDispose]() {
        server.kill();
        await ended;
      },
    };
  }
  await ended;
  throw new Error(`the server did not start:\n${log}`);
}
