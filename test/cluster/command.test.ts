import { writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { clusterOptions } from '../../dist/cli/cluster-flags.js';
import { serveCommand } from '../../dist/cli/commands/serve.js';
import { connectTo } from '../../src/cluster/nats/connect.ts';
import { ask, folderWith, launch, repository, shops } from '../cli/processes.ts';
import { natsTest } from './world.ts';

test('flags that do not fit a cluster are refused before anything is contacted', async () => {
  const command = () =>
    serveCommand()
      .exitOverride()
      .configureOutput({ writeErr: () => {} });
  const parse = (args) =>
    command()
      .action(() => {})
      .parse(args.split(' '), { from: 'user' })
      .opts();
  expect(clusterOptions(parse('--nats :: --shard 1/2'), [])).toEqual({
    nats: { url: '::' },
    shard: { index: 1, count: 2 },
  });
  expect(() => parse('--nats :: --shard 2/2')).toThrow('Expected I/N such as 0/2');
  expect(() => parse('--nats :: --memory')).toThrow("cannot be used with option '--memory'");
  expect(() => clusterOptions(parse('--shard 0/2'), [])).toThrow('--shard: has no meaning without --nats');
  expect(() => clusterOptions(parse('--nats ::'), ['shops.csv'])).toThrow('kith import --url');
  expect(clusterOptions(parse('--nats :: --nats-tls-first --nats-replicas 1 --nats-max-bytes 1.5GiB'), [])).toEqual({
    nats: { url: '::', tlsFirst: true, replicas: 1, maxBytes: 3 * 2 ** 29 },
  });
  for (const size of ['10', 'many', '1X']) expect(() => parse(`--nats-max-bytes ${size}`)).toThrow('such as 10GiB');
  expect(() => clusterOptions(parse('--nats-max-bytes 1G'), [])).toThrow('--nats-max-bytes: has no meaning without');
  await expect(connectTo({ url: '::' })).rejects.toThrow('expected nats://HOST:PORT');
});

natsTest('a graph moves from an embedded server to the local cluster by export and import', async () => {
  const folder = folderWith({ 'shops.csv': shops, 'pairs.csv': 'a,b,similar\na3,a4,true\n' });
  const script = joinPath(repository, 'deploy/local-cluster.mjs');
  writeFileSync(joinPath(folder.cwd, 'kith.json'), await folder.ok('infer shops.csv'));
  const cluster = launch(process.execPath, [script, '--port', '0', '--replicas', '1'], { cwd: folder.cwd });
  onTestFinished(() => cluster.child.kill() && cluster.ended);
  const embedded = await folder.serve('shops.csv --pairs pairs.csv --data old');
  await folder.ok(`export points --url ${embedded.url} --out points.jsonl`);
  await folder.ok(`export judgements --url ${embedded.url} --out judgements.csv`);

  const [first, second] = (await cluster.waitFor('stdout', /^(http:.*\n){2}/)).match(/http:\S+/g);
  await folder.ok(`import points.jsonl --pairs judgements.csv --url ${first}`);
  await ask(second, 'mutation { refresh { number } }');
  const everything = '{ points { nodes { id label features neighbors { point { id } score overlap } } } }';
  expect(await ask(second, everything)).toEqual(await embedded.query(everything));
  expect(await folder.ok(`export judgements --url ${second}`)).toContain('a3,a4,true');
  expect((await fetch(new URL('/ready', first))).status).toBe(200);
  cluster.child.kill('SIGINT');
  expect((await cluster.ended).status).toBe(0);
});
