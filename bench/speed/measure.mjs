import { execFileSync, fork } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { scratch } from './graphs.mjs';

export function percentile(values, share) {
  return Float64Array.from(values).sort()[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export const summary = (values) => ({ median: percentile(values, 0.5), p99: percentile(values, 0.99) });

/** The milliseconds that `task` takes for each item, one at a time. */
export async function timeEach(items, task) {
  const times = [];
  for (const item of items) {
    const start = performance.now();
    await task(item);
    times.push(performance.now() - start);
  }
  return times;
}

/** Items a second, with `lanes` tasks under way at once. */
export async function rate(items, lanes, task) {
  let next = 0;
  const lane = async () => {
    while (next < items.length) await task(items[next++]);
  };
  const start = performance.now();
  await Promise.all(Array.from({ length: lanes }, lane));
  return items.length / ((performance.now() - start) / 1000);
}

/**
 * Two rates and their ratio, as medians over five rounds after a warm-up. The two take turns, so that a machine whose
 * speed drifts treats both alike.
 */
export async function inTurns(measure, other) {
  const rounds = [];
  for (let round = 0; round < 6; round++) rounds.push([await measure(), await other()]);
  const median = (of) => percentile(rounds.slice(1).map(of), 0.5);
  return { perSecond: median(([own]) => own), against: median(([, peer]) => peer), ratio: median(([a, b]) => a / b) };
}

export const chunks = (list, size) =>
  Array.from({ length: Math.ceil(list.length / size) }, (_, i) => list.slice(i * size, (i + 1) * size));

/** The process's resident memory in MiB, mapped file pages apart. */
export function residentMiB(pid = process.pid) {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const kib = (name) => Number(new RegExp(`${name}:\\s+(\\d+)`).exec(status)[1]);
  return (kib('RssAnon') + kib('RssShmem')) / 1024;
}

/** Runs `module[name](...args)` in a new process, so that it has its own memory and compiled code. */
export function isolated(module, name, args, { cores } = {}) {
  const pinning = cores && { execPath: 'taskset', execArgv: ['-c', `0-${cores - 1}`, process.execPath] };
  const child = fork(
    fileURLToPath(new URL('child.mjs', import.meta.url)),
    [module, name, JSON.stringify(args)],
    pinning ?? {},
  );
  return new Promise((resolve, reject) => {
    let result;
    child.on('message', (message) => {
      result = message;
    });
    child.on('close', (code) => (code === 0 ? resolve(result) : reject(new Error(`${name} exited with ${code}`))));
  });
}

/** Runs a script from `peers/` on one core, and returns the JSON that it prints last. */
export function runPeer(script, ...args) {
  const here = (path) => fileURLToPath(new URL(path, import.meta.url));
  const python = process.env.KITH_PYTHON ?? here('../.venv/bin/python');
  if (!existsSync(python)) execFileSync('python3', ['-m', 'venv', here('../.venv')]);
  execFileSync(python, ['-m', 'pip', 'install', '-q', '-r', here('peers/requirements.txt')], { stdio: 'ignore' });
  // Where these are set, they hold numpy to kernels older than the CPU's.
  const { OPENBLAS_CORETYPE: _, OPENBLAS_L2_SIZE: __, ...env } = process.env;
  const options = { cwd: scratch, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'], maxBuffer: 2 ** 28 };
  const output = execFileSync('taskset', ['-c', '0', python, '-B', here(`peers/${script}`), ...args], options);
  return JSON.parse(output.trim().split('\n').at(-1));
}
