// Bundles the explorer into dist/explorer, from where the server serves it.
import { join } from 'node:path';
import { build } from 'esbuild';

await build({
  absWorkingDir: join(import.meta.dirname, '..'),
  entryPoints: [
    { in: 'explorer/main.ts', out: 'explorer' },
    { in: 'explorer/style.css', out: 'explorer' },
    { in: 'explorer/index.html', out: 'index' },
  ],
  outdir: 'dist/explorer',
  loader: { '.html': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  logLevel: 'warning',
});
