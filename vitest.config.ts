import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

/** `npm run test:slow` runs these: the soak tests, those that need a browser, NATS or PostgreSQL, and most of the command's. */
const SLOW = [
  'test/cli/{as-found,export,import,link,runtime,sync,sync-kills}.test.ts',
  'test/cluster/*.test.ts',
  'test/docs/*.test.ts',
  'test/durability/{churn,copies,kill,refusals,sliding-window,stopping}.test.ts',
  'test/examples/*.test.ts',
  'test/engine/stored-index.test.ts',
  'test/graph/{histories,large-groups,stored}.test.ts',
  'test/package/*.test.ts',
  'test/search/real-model.test.ts',
  'test/server/{churn,explorer,explorer-alerts,groups}.test.ts',
  'test/training/crew.test.ts',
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
