import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

/** `npm run test:slow` runs these: the soak tests, and those that start whole servers again and again. */
const SLOW = [
  'test/cli/runtime.test.ts',
  'test/cluster/{command,connecting,refusals,outages}.test.ts',
  'test/cli/sync*.test.ts',
  'test/docs/*.test.ts',
  'test/durability/{churn,copies,kill,refusals,sliding-window,stopping}.test.ts',
  'test/examples/*.test.ts',
  'test/search/real-model.test.ts',
  'test/package/*.test.ts',
  'test/server/churn.test.ts',
];

export default defineConfig({
  resolve: {
    alias: [
      // Node loads graphql's CommonJS build for Yoga and Pothos; tests must get that same copy.
      { find: /^graphql$/, replacement: 'graphql/index.js' },
      // Worker threads run the compiled code, so tests do too. Node also runs it faster than Vitest runs the sources.
      { find: /^(?:\.\.\/)+src\/(.*)\.ts$/, replacement: join(import.meta.dirname, 'dist/$1.js') },
    ],
  },
  test: {
    globalSetup: 'test/compile.ts',
    server: { deps: { external: [/\/dist\//] } },
    pool: 'forks',
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      { extends: true, test: { name: 'quick', include: ['test/**/*.test.ts'], exclude: SLOW } },
      { extends: true, test: { name: 'slow', include: SLOW } },
    ],
  },
});
