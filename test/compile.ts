import { spawnSync } from 'node:child_process';
import { readdirSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const stamp = join(root, 'dist/.tsbuildinfo');
const changedAt = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Tests run the compiled code, so sources that have changed are compiled first. Type errors are shown, and stop nothing. */
export function setup(): void {
  const sources = readdirSync(join(root, 'src'), { recursive: true, encoding: 'utf8' });
  if (sources.every((name) => changedAt(join(root, 'src', name)) <= changedAt(stamp))) return;
  const started = new Date();
  spawnSync(process.execPath, [join(root, 'node_modules/typescript/bin/tsc')], { cwd: root, stdio: 'inherit' });
  // The compiler leaves its record as it is when no source has changed in content.
  utimesSync(stamp, started, started);
}
