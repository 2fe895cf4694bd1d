// Compiles native/ into build/kith.node when it is missing or stale. It calls the C++ compiler directly, with the
// headers that come with Node, so it needs no Python and no download. Failure is only a warning, because Kith can run
// without the addon.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const sources = join(root, 'native');
const addon = join(root, 'build', 'kith.node');
const stampFile = join(root, 'build', 'kith.stamp');

// No -march: the kernels name their own instruction sets and are chosen at run time. No fused multiply-add either,
// which would round differently from one kernel to the next.
const flags = [
  ...[
    '-std=c++17',
    '-O3',
    '-ffp-contract=off',
    '-fno-math-errno',
    '-shared',
    '-fPIC',
    '-fvisibility=hidden',
    '-pthread',
    '-Wno-psabi',
  ],
  ...['-DNAPI_VERSION=8', '-DNAPI_DISABLE_CPP_EXCEPTIONS', '-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS'],
  ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : []),
];

function build() {
  const hash = createHash('sha256').update(`${process.platform} ${process.arch} ${flags}`);
  for (const file of readdirSync(sources).sort()) hash.update(readFileSync(join(sources, file)));
  const stamp = hash.digest('hex');
  if (existsSync(addon) && existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return;

  const prefixes = [process.env.npm_config_nodedir, join(dirname(realpathSync(process.execPath)), '..'), '/usr'];
  const headers = prefixes
    .flatMap((prefix) => (prefix ? [join(prefix, 'include', 'node')] : []))
    .find((folder) => existsSync(join(folder, 'node_api.h')));
  if (!headers) throw new Error("Node's headers (include/node/node_api.h) are not installed");
  const wrapper = dirname(createRequire(import.meta.url).resolve('node-addon-api'));

  mkdirSync(dirname(addon), { recursive: true });
  const draft = `${addon}.${process.pid}`;
  const [compiler, ...leading] = (process.env.CXX || 'c++').trim().split(/\s+/);
  const args = [...leading, ...flags, `-I${headers}`, `-I${wrapper}`, join(sources, 'addon.cc'), '-o', draft];
  const { error, status, stderr } = spawnSync(compiler, args, { encoding: 'utf8' });
  if (error) throw new Error(`no C++ compiler: ${error.message}`);
  if (status !== 0) throw new Error(stderr);
  renameSync(draft, addon);
  writeFileSync(stampFile, stamp);
}

try {
  build();
} catch (error) {
  console.warn(`kith: could not build the native index, so the slower TypeScript one will be used.\n${error.message}`);
}
