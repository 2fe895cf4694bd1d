import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, launch, repository } from '../cli/processes.ts';

const manifest = JSON.parse(readFileSync(join(repository, 'package.json'), 'utf8'));

test("a user's project may type its features with an interface", async () => {
  const { cwd } = folderWith({
    'app.mts': `
      import { openEngine, type PointInput } from 'kith-graph';
      interface Shop { name: string; tags?: readonly string[] }
      const features: Shop = { name: 'Blue Harbor' };
      const points: PointInput[] = [{ id: 'a', features }];
      const engine = await openEngine({ load: async (loader) => void (await loader.upsertPoints(points)) });
      await engine.upsertPoints([{ id: 'a', features }]);
      await engine.updatePoints([{ id: 'a', features }]);
      await engine.similarities([{ a: { features }, b: { id: 'a' } }]);
      await engine.watch({ features });
      const [{ point }] = await engine.neighbors({ features });
      // @ts-expect-error: what comes back is unknown until it is checked
      point.features.name.length;
      // @ts-expect-error: features are an object
      await engine.neighbors({ features: 'name' });
    `,
  });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(repository, join(cwd, 'node_modules/kith-graph'), 'junction');
  const tsc = join(repository, 'node_modules/typescript/bin/tsc');
  const flags = '--strict --noEmit --skipLibCheck --module nodenext --target es2022 app.mts'.split(' ');
  expect(await launch(process.execPath, [tsc, ...flags], { cwd }).ended).toMatchObject({ stdout: '', status: 0 });
});

test('one server runs without the NATS packages, and --nats says how to get them', async () => {
  const { cwd } = folderWith();
  for (const name of ['dist', 'package.json']) cpSync(join(repository, name), join(cwd, name), { recursive: true });
  symlinkSync(join(repository, 'build'), join(cwd, 'build'), 'junction');
  mkdirSync(join(cwd, 'node_modules'));
  for (const name of readdirSync(join(repository, 'node_modules')).filter((name) => !/^\.|^@nats-io$/.test(name))) {
    symlinkSync(join(repository, 'node_modules', name), join(cwd, 'node_modules', name), 'junction');
  }
  const serve = (...args) => launch(process.execPath, ['dist/cli/main.js', 'serve', '--port', '0', ...args], { cwd });
  const server = serve('--memory', '--threads', '1');
  expect((await fetch(new URL('/ready', await server.waitFor('stdout', /^http:\S+(?=\n)/)))).status).toBe(200);
  const { status, stderr } = await serve('--nats', '::').ended;
  expect(status).toBe(1);
  expect(stderr).toContain(`npm install @nats-io/jetstream@${manifest.optionalDependencies['@nats-io/jetstream']} `);
});

test('no script uses more of a shell than &&, which the Windows one has too', () => {
  for (const script of Object.values(manifest.scripts)) {
    for (const command of script.split(' && ')) {
      expect(command).toMatch(/^(node|tsc|tsx|vitest|biome|graphql-codegen)( [\w./-]+)*$/);
    }
  }
});
