// The build under test: this checkout, or the built one that KITH_BUILD names, such as an earlier release.
import { basename, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const other = process.env.KITH_BUILD;
const root = other ?? fileURLToPath(new URL('..', import.meta.url));

export const buildName = other ? basename(other) : 'this';
export const KITH = join(root, 'dist/cli/main.js');
export const { openEngine } = await import(pathToFileURL(join(root, 'dist/index.js')));
