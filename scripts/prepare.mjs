// Makes a checkout ready to run: installs the locked dependencies if they are missing or out of date, then builds.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const readJson = (...path) => JSON.parse(readFileSync(join(root, ...path), 'utf8'));

function isInstalled() {
  const { dependencies, devDependencies } = readJson('package.json');
  const locked = readJson('package-lock.json').packages;
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const manifest = `node_modules/${name}/package.json`;
    return existsSync(join(root, manifest)) && readJson(manifest).version === locked[`node_modules/${name}`]?.version;
  });
}

/** Writes to standard error, which leaves standard output to the command that follows. */
function npm(command) {
  const { status } = spawnSync(`npm ${command}`, { cwd: root, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

// npm builds a git dependency with a second npm, which inherits --global and replaces the folder that the first is filling.
if (process.env._PACOTE_NO_PREPARE_ && process.env.npm_config_global === 'true') {
  console.error('npm cannot install this globally from git. Run "npm pack URL", and install the .tgz that it makes.');
  process.exit(1);
}

// `npm install --global .` hands its own settings down to this script, so those that matter are restated.
if (!isInstalled())
  npm('ci --include=dev --ignore-scripts --global=false --location=project --prefer-offline --no-audit --no-fund');
npm('run --silent --global=false --location=project build');
// `npx kith` in a checkout runs this file through a link that npm makes only once.
chmodSync(join(root, 'dist/cli/main.js'), 0o755);
