// npm run bench [-- AREA [ARGUMENT...]]. With no area it runs the headline benchmarks. KITH_DATA names the data folder.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const HEADLINES = [['speed', 'index', 'latency'], ['quality', 'matching', 'neighbors'], ['graph-quality']];

const scriptOf = (area) => fileURLToPath(new URL(`${area}/run.mjs`, import.meta.url));
const areas = readdirSync(new URL('.', import.meta.url)).filter((name) => existsSync(scriptOf(name)));
const asked = process.argv.slice(2);

if (asked.length > 0 && !areas.includes(asked[0])) {
  console.error(`expected one of ${areas.join(', ')}, got "${asked[0]}"`);
  process.exit(1);
}
if (!process.env.KITH_DATA) {
  console.error('set KITH_DATA to the folder that holds the data sets; docs/quality.md describes them');
  process.exit(1);
}
for (const [area, ...args] of asked.length > 0 ? [asked] : HEADLINES) {
  const { status } = spawnSync(process.execPath, [scriptOf(area), ...args], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
