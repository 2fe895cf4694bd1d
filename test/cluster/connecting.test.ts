import { execFileSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join as joinPath } from 'node:path';
import { nkeys } from '@nats-io/transport-node';
import { expect, test } from 'vitest';
import { parseAddresses } from '../../src/cluster/nats/addresses.ts';
import { connectTo } from '../../src/cluster/nats/connect.ts';
import { folderWith } from '../cli/processes.ts';
import { scratchFolder } from '../engine/world.ts';
import { eventually, join, natsTest, oneServer, serverWith } from './world.ts';

/** The files of a new certificate that signs itself. */
function certificateFor(names) {
  const folder = scratchFolder();
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => joinPath(folder, name));
  const kind = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=kith'.split(' ');
  execFileSync('openssl', [...kind, '-keyout', key, '-out', cert, '-addext', `subjectAltName=${names}`], {
    stdio: 'pipe',
  });
  return { cert, key };
}

const tlsServer = ({ cert, key }, more = {}) => serverWith({ tls: { cert_file: cert, key_file: key, ...more } });

/** Why a connection fails, or 'connected'. */
const attempt = (options) =>
  connectTo(options).then(
    (connection) => connection.close().then(() => 'connected'),
    (error) => error.message,
  );

test('a password with a character that needs escaping is refused, and not shown', () => {
  expect(parseAddresses('nats://kith:50%25%2C@a:1, b:2')).toEqual({
    servers: ['a:1', 'b:2'],
    insistsOnTls: false,
    login: { user: 'kith', pass: '50%,' },
  });
  for (const password of ['secret%', '%secret', '12/secret', 'secret#', '1?secret', 'secret,1']) {
    const parse = () => parseAddresses(`nats://kith:${password}@127.0.0.1:4222`);
    expect(parse).toThrow(/^--nats: .*write % as %25/);
    expect(parse).not.toThrow('secret');
  }
});

natsTest('a node connects with a password and certificates, and not without them', async () => {
  const { cert, key } = certificateFor('DNS:localhost,IP:127.0.0.1');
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

natsTest('a certificate is checked against the address or the name that the node dialled', async () => {
  for (const tlsFirst of [false, true]) {
    const [forAddress, forName] = ['IP:127.0.0.1', 'DNS:localhost'].map(certificateFor);
    const [a, b] = await Promise.all(
      [forAddress, forName].map((files) => tlsServer(files, { handshake_first: tlsFirst })),
    );
    const byName = ({ url }) => url.replace('127.0.0.1', 'localhost');
    expect(await attempt({ url: a.url, ca: forAddress.cert, tlsFirst })).toBe('connected');
    expect(await attempt({ url: b.url, ca: forName.cert, tlsFirst })).toContain(
      "IP: 127.0.0.1 is not in the cert's list",
    );
    expect(await attempt({ url: byName(b), ca: forName.cert, tlsFirst })).toBe('connected');
    expect(await attempt({ url: byName(a), ca: forAddress.cert, tlsFirst })).toContain('cannot connect');
  }
});

natsTest('so is one that the system trusts, when only the server asks for TLS', async () => {
  const [right, wrong] = ['IP:127.0.0.1', 'DNS:localhost'].map(certificateFor);
  const envFor = async (files) => ({ KITH_NATS: (await tlsServer(files)).url, NODE_EXTRA_CA_CERTS: files.cert });
  await (await folderWith().serve('--no-live-graph', await envFor(right))).stop();
  const { stderr } = await folderWith().run('serve --port 0', { env: await envFor(wrong) });
  expect(stderr).toContain("IP: 127.0.0.1 is not in the cert's list");
});

natsTest('a node is told when it and the server disagree on starting with TLS, or a file is of no use', async () => {
  const files = certificateFor('IP:127.0.0.1');
  const [first, later] = await Promise.all([tlsServer(files, { handshake_first: true }), tlsServer(files)]);
  const { cert, key } = files;
  expect(await attempt({ url: first.url, ca: cert })).toContain('pass --nats-tls-first');
  expect(await attempt({ url: later.url, ca: cert, tlsFirst: true })).toContain('leave out --nats-tls-first');
  expect(await attempt({ url: later.url, creds: cert })).toMatch(/^--nats-creds: expected a NATS credentials file/);
  expect(await attempt({ url: later.url, cert: key, key })).toMatch(/^--nats-cert: expected a certificate/);
});

natsTest('a node reads its certificates again when it reconnects', async () => {
  const { cert, key } = certificateFor('IP:127.0.0.1');
  const nats = await tlsServer({ cert, key }, { ca_file: cert, verify: true });
  const node = await join(nats, '0/1', { nats: { url: nats.url, ca: cert, cert, key }, liveGraph: false });
  await nats.stop('SIGTERM');
  const next = certificateFor('IP:127.0.0.1');
  copyFileSync(next.cert, cert);
  copyFileSync(next.key, key);
  await nats.start();
  await eventually(() => node.said.join()).toContain('Reconnected to NATS');
});

natsTest('a node connects with a credentials file, and reads it again when its user is revoked', async () => {
  const [operator, system, account, user, nextUser] = ['Operator', 'Account', 'Account', 'User', 'User'].map((kind) =>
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
  const configure = (revocations) =>
    writeFileSync(
      config,
      JSON.stringify({
        operator: jwt(operator, operator, { type: 'operator' }),
        system_account: system.getPublicKey(),
        resolver: 'MEMORY',
        resolver_preload: {
          [system.getPublicKey()]: jwt(operator, system, { type: 'account' }),
          [account.getPublicKey()]: jwt(operator, account, { type: 'account', limits, revocations }),
        },
      }),
    );
  const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`;
  const credentialsOf = (keys) =>
    block('NATS USER JWT', jwt(account, keys, { type: 'user', ...unlimited })) +
    block('USER NKEY SEED', Buffer.from(keys.getSeed()).toString());
  configure({});
  writeFileSync(creds, credentialsOf(user));
  const nats = await oneServer(['-c', config]);

  const node = await join(nats, '0/1', { nats: { url: nats.url, creds }, liveGraph: false });
  expect(await node.upsertPoints([{ id: 'a', features: { n: 1 } }])).toEqual({ revision: 1, count: 1 });
  await expect(join(nats, '0/1')).rejects.toThrow('cannot connect to NATS');

  await nats.stop('SIGTERM');
  configure({ [user.getPublicKey()]: 2 });
  writeFileSync(creds, 'half a file');
  await nats.start();
  await eventually(() => node.said.join()).toContain('NATS reports an error: Authorization Violation');
  writeFileSync(creds, credentialsOf(nextUser).replaceAll('\n', '\r\n'));
  expect(await node.upsertPoints([{ id: 'b', features: { n: 1 } }])).toEqual({ revision: 2, count: 1 });
  expect(node.fatal).toEqual([]);
});
