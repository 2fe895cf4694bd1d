// Installs the package outside the checkout, as a user would, from a packed tarball and from a git URL (so from the last
// commit), and checks that each serves the demo on a native kernel.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

const root = join(import.meta.dirname, '..');
const scratch = mkdtempSync(join(tmpdir(), 'kith-package-'));
// Neither Kith's own variables nor those that `npm run` adds may help. How to reach the registry stays.
const isHelp = (name) => /^(KITH_|npm_)/.test(name) && !/registry|proxy|cafile|userconfig|cache/.test(name);
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !isHelp(name)));
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, stdio: ['ignore', 2, 2] });

async function checkDemo(cwd) {
  const args = ['serve', '--demo', '--port', '0'];
  const server = spawn(join(cwd, 'node_modules/.bin/kith'), args, { cwd, env, stdio: ['ignore', 'pipe', 2] });
  const ended = once(server, 'exit');
  let kernel;
  try {
    const { value: url } = await createInterface(server.stdout)[Symbol.asyncIterator]().next();
    assert.ok(url, 'the server did not start');
    const query = '{ graph { kernel } neighbors(point: { id: "🐶" }) { score } }';
    const request = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query }),
    };
    const { data, errors } = await (await fetch(url, request)).json();
    assert.equal(errors, undefined);
    assert.equal(data.neighbors.length, 10);
    kernel = data.graph.kernel;
    assert.match(kernel, /^(avx512|avx2|scalar)$/);
    for (const path of ['/', '/explorer.js']) {
      assert.equal((await fetch(new URL(path, url))).status, 200, `${path} is not served`);
    }
  } finally {
    server.kill();
  }
  assert.deepEqual(await ended, [0, null]);
  return kernel;
}

async function check(name, ...what) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true, "type": "module" }');
  run(cwd, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...what);
  assert.ok(existsSync(join(cwd, 'node_modules/@nats-io/transport-node')), 'npm left out the NATS client');
  writeFileSync(join(cwd, 'app.js'), "await (await (await import('kith-graph')).openEngine()).close();");
  run(cwd, process.execPath, 'app.js');
  console.log(`installed from ${name}: the library opens, and the demo runs on ${await checkDemo(cwd)}`);
}

try {
  run(root, 'npm', 'pack', '--silent', '--pack-destination', scratch);
  // An install resolves the dependencies afresh, and a newer one may have left this version of Node behind.
  await check('tarball', '--engine-strict', join(scratch, readdirSync(scratch)[0]));
  await check('git', `git+${pathToFileURL(root)}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
