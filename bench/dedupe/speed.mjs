import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { grade, KITH, readGroups, scratch, tableIn } from './tables.mjs';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** The time from start to exit, and the peak of resident memory as Linux reports it. */
async function timed(command, args) {
  const start = performance.now();
  const child = spawn(command, args, { stdio: 'ignore' });
  let peak = 0;
  const watching = setInterval(() => {
    peak = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1] ?? peak);
  }, 100);
  const [status] = await once(child, 'exit');
  clearInterval(watching);
  if (status !== 0) throw new Error(`${args.join(' ')} ended with ${status}`);
  return { seconds: Math.round((performance.now() - start) / 1000), MiB: Math.round(peak / 1024) };
}

/** From a file to its groups, for Kith and, if it is installed in `bench/.venv`, for Splink. */
export async function* speed(folders = []) {
  const [python, out] = [here('../.venv/bin/python'), join(scratch, 'groups.csv')];
  for (const folder of folders) {
    const { file, truth } = tableIn(folder);
    const tools = { Kith: [process.execPath, [KITH, 'dedupe', file, '--out', out]] };
    if (existsSync(python)) tools.Splink = [python, [here('peers/people.py'), file, out]];
    for (const [tool, command] of Object.entries(tools)) {
      yield { rows: truth.size, tool, ...(await timed(...command)), f1: grade(truth, readGroups(out)).f1 };
    }
  }
}
