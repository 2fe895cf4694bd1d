// Throwaway PostgreSQL servers on loopback.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import pg from 'pg';
import { expect, test, vi } from 'vitest';

const DEBIAN = '/usr/lib/postgresql';
const MISSING = 'PostgreSQL is not installed; put initdb on the PATH, or name its folder in KITH_POSTGRES_BIN';
const programs = [
  process.env.KITH_POSTGRES_BIN ?? '',
  ...(process.env.PATH ?? '').split(delimiter),
  ...(existsSync(DEBIAN) ? readdirSync(DEBIAN).reverse() : []).map((version) => join(DEBIAN, version, 'bin')),
].find((folder) => folder && existsSync(join(folder, 'initdb')));

export const hasPostgres = programs !== undefined;

/** A test that needs PostgreSQL. Without it the test is skipped, or fails under KITH_NO_SKIP=1. */
export function postgresTest(name, run, timeout = 300_000) {
  test(name, { timeout }, (context) => {
    if (hasPostgres) return run();
    if (process.env.KITH_NO_SKIP === '1') throw new Error(MISSING);
    context.skip(MISSING);
  });
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return port;
}

export async function startPostgres(walLevel = 'logical') {
  const folder = mkdtempSync(join(tmpdir(), 'kith-postgres-'));
  // PostgreSQL does not run as root.
  const user = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : {};
  if (user.uid) chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder, stdio: 'ignore' };
  execFileSync(
    join(programs, 'initdb'),
    ['-D', 'data', '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--no-locale', '-N'],
    options,
  );
  const port = await freePort();
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const settings = {
    port,
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    wal_level: walLevel,
    max_replication_slots: 40,
    fsync: 'off',
    timezone: 'Asia/Tokyo',
  };
  const pool = new pg.Pool({ connectionString: url }).on('error', () => {});
  const sql = async (text, values = undefined) => (await pool.query(text, values)).rows;
  let server;

  async function start() {
    const flags = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
    server = spawn(join(programs, 'postgres'), ['-D', 'data', ...flags], options);
    await vi.waitFor(() => sql('SELECT 1'), { timeout: 60_000, interval: 50 });
  }

  /** SIGINT is a clean shutdown, and SIGQUIT a crash. */
  async function halt(signal) {
    if (server.kill(signal)) await once(server, 'exit');
  }

  await start();
  return {
    url,
    sql,
    restart: (signal) => halt(signal).then(start),
    async stop() {
      await Promise.all([pool.end(), halt('SIGQUIT')]);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export const soon = (read) => expect.poll(read, { timeout: 90_000, interval: 50 });

/** From id to features, with a label among them. */
export async function contentsOf(server) {
  const { points } = await server.query('{ points(first: 50000) { nodes { id label features } } }');
  return Object.fromEntries(
    points.nodes.map(({ id, label, features }) => [id, { ...features, ...(label && { label }) }]),
  );
}

/** The same of a table whose key is `id`. */
export async function rowsOf(postgres, table) {
  const rows = await postgres.sql(`SELECT id::text, jsonb_strip_nulls(to_jsonb(t) - 'id') AS row FROM ${table} t`);
  return Object.fromEntries(rows.map(({ id, row }) => [id, row]));
}
