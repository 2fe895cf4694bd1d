import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { nkeys } from '@nats-io/transport-node';
import { expect, onTestFinished, test } from 'vitest';
import { clusterOptions } from '../../dist/cli/cluster-flags.js';
import { serveCommand } from '../../dist/cli/commands/serve.js';
import { connectTo } from '../../src/cluster/nats/connection.ts';
import { ask, folderWith, launch, repository, shops } from '../cli/processes.ts';
import { scratchFolder } from '../engine/world.ts';
import { join, natsTest, oneServer } from './world.ts';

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

natsTest('a node connects with a password and certificates, and not without them', async () => {
  const folder = scratchFolder();
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => joinPath(folder, name));
  const subject = ['-subj', '/CN=localhost', '-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1'];
  execFileSync('openssl', ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-keyout', key, '-out', cert, ...subject], {
    stdio: 'pipe',
  });
  const tls = ['--tlsverify', '--tlscert', cert, '--tlskey', key, '--tlscacert', cert];
  const nats = await oneServer(['--user', 'kith', '--pass', 'p@ss', ...tls]);
  const withPassword = (password) => nats.url.replace('nats://', `tls://kith:${password}@`);
  const url = withPassword('p%40ss');

  const node = await folderWith().serve(`--nats-ca ${cert} --nats-cert ${cert} --nats-key ${key}`, { KITH_NATS: url });
  expect(await node.query('{ graph { size } }')).toEqual({ graph: { size: 0 } });
  expect((await node.stop()).stderr).not.toMatch(/p(@|%40)ss/);
  await expect(join(nats, '0/1', { nats: { url: withPassword('wrong'), ca: cert, cert, key } })).rejects.toThrow(
    /Authorization/,
  );
  await expect(join(nats, '0/1', { nats: { url, cert, key } })).rejects.toThrow(/self.signed/);
  await expect(join(nats, '0/1', { nats: { url, ca: cert } })).rejects.toThrow('cannot connect to NATS');
});

natsTest('a node connects with a credentials file', async () => {
  const [operator, system, account, user] = ['Operator', 'Account', 'Account', 'User'].map((kind) =>
    nkeys[`create${kind}`](),
  );
  function jwt(issuer, subject, nats) {
    const claims = { iat: 1, iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } };
    const parts = [{ typ: 'JWT', alg: 'ed25519-nkey' }, claims].map((part) =>
      Buffer.from(JSON.stringify(part)).toString('base64url'),
    );
    return [...parts, Buffer.from(issuer.sign(Buffer.from(parts.join('.')))).toString('base64url')].join('.');
  }
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const limits = { ...unlimited, conn: -1, mem_storage: -1, disk_storage: -1, streams: -1, consumer: -1 };
  const folder = scratchFolder();
  const [config, creds] = ['nats.conf', 'user.creds'].map((name) => joinPath(folder, name));
  writeFileSync(
    config,
    JSON.stringify({
      operator: jwt(operator, operator, { type: 'operator' }),
      system_account: system.getPublicKey(),
      resolver: 'MEMORY',
      resolver_preload: {
        [system.getPublicKey()]: jwt(operator, system, { type: 'account' }),
        [account.getPublicKey()]: jwt(operator, account, { type: 'account', limits }),
      },
    }),
  );
  const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`;
  const seed = Buffer.from(user.getSeed()).toString();
  writeFileSync(
    creds,
    block('NATS USER JWT', jwt(account, user, { type: 'user', ...unlimited })) + block('USER NKEY SEED', seed),
  );
  const nats = await oneServer(['-c', config]);

  const node = await join(nats, '0/1', { nats: { url: nats.url, creds }, liveGraph: false });
  expect(await node.upsertPoints([{ id: 'a', features: { n: 1 } }])).toEqual({ revision: 1, count: 1 });
  await expect(join(nats, '0/1')).rejects.toThrow('cannot connect to NATS');
});
