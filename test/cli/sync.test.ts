import { randomBytes } from 'node:crypto';
import { afterAll, expect, onTestFinished } from 'vitest';
import { contentsOf, freePort, postgresTest, rowsOf, soon, startPostgres } from './postgres.ts';
import { folderWith } from './processes.ts';

let shared;
afterAll(async () => (await shared)?.stop());

/** A table, a server, and the means to sync the one into the other. */
async function setUp(table, definition, { config = {}, store = '--memory' } = {}) {
  shared ??= startPostgres();
  const postgres = await shared;
  await postgres.sql(definition);
  const folder = folderWith({ 'kith.json': JSON.stringify({ refresh: 'manual', ...config }) });
  const flags = `${store} --no-live-graph --port ${await freePort()}`;
  const world = { postgres, sql: postgres.sql, folder, server: await folder.serve(flags) };
  onTestFinished(() => world.server.stop());
  const command = (more = '') => `sync ${postgres.url} --table ${table} --url ${world.server.url} ${more}`.trim();
  return Object.assign(world, {
    command,
    async start(more = '') {
      const sync = folder.start(command(more));
      const stop = (signal = 'SIGTERM') => sync.child.kill(signal) && sync.ended;
      onTestFinished(() => stop('SIGKILL'));
      await sync.waitFor('stderr', /Following/);
      return { ...sync, stop };
    },
    async restartServer(between = async () => {}) {
      await world.server.stop('SIGKILL');
      await between();
      world.server = await folder.serve(flags);
    },
    contents: () => contentsOf(world.server),
    async after(statements) {
      await postgres.sql(statements);
      await soon(() => contentsOf(world.server)).toEqual(await rowsOf(postgres, table));
    },
  });
}

postgresTest('a table is copied in batches that the server takes, and --drop leaves nothing behind', async () => {
  const { start, sql, folder, command, server } = await setUp(
    'people',
    `CREATE TABLE people (id int PRIMARY KEY, name text, label text);
     INSERT INTO people SELECT i, 'person ' || i, CASE WHEN i = 7 THEN 'bad' END FROM generate_series(1, 2500) i`,
    { config: { limits: { batch: 400 } } },
  );
  const sync = await start();
  expect(await server.query('{ graph { size } point(id: "7") { label features } }')).toEqual({
    graph: { size: 2_500 },
    point: { label: 'bad', features: { name: 'person 7' } },
  });
  expect((await folder.run(command('--drop'))).stderr).toMatch(/cannot drop the slot kith_people: .* is active/);
  await sync.stop();
  await soon(() => sql('SELECT 1 FROM pg_replication_slots WHERE active')).toEqual([]);
  await folder.ok(command('--drop'));
  expect(await sql("SELECT 1 FROM pg_replication_slots WHERE slot_name = 'kith_people'")).toEqual([]);
  expect(await sql('SELECT 1 FROM pg_publication')).toEqual([]);
});

postgresTest('every kind of change is followed, also while it was stopped', async () => {
  const { start, after } = await setUp(
    'notes',
    `CREATE TABLE notes (id int PRIMARY KEY, name text, essay text, label text);
     INSERT INTO notes VALUES (1, 'one', '${randomBytes(20_000).toString('hex')}', 'bad'), (2, 'two', 'short', NULL)`,
  );
  const sync = await start();
  await after("INSERT INTO notes VALUES (3, 'three')");
  await after("UPDATE notes SET name = 'a large value is left out of this update' WHERE id = 1");
  await after('UPDATE notes SET id = 10 WHERE id = 1');
  await after('UPDATE notes SET label = NULL; DELETE FROM notes WHERE id = 2');
  await after("ALTER TABLE notes ADD COLUMN plan text DEFAULT 'free'");
  await after("INSERT INTO notes (id, name) SELECT i, 'bulk' FROM generate_series(100, 12000) i");
  await after("TRUNCATE notes; INSERT INTO notes VALUES (3, 'three again'), (4, 'four')");
  expect((await sync.stop()).status).toBe(0);

  const whileStopped = after('ALTER TABLE notes RENAME name TO title; DELETE FROM notes WHERE id = 3');
  await Promise.all([start(), whileStopped]);
  await after('ALTER TABLE notes REPLICA IDENTITY FULL; UPDATE notes SET id = 5');
});

postgresTest('types, a key of several columns, partitions, a prefix and ignored columns', async () => {
  const { start, sql, contents, server } = await setUp(
    '"Odd"',
    `CREATE TABLE "Odd" (shop char(4), at timestamptz, big bigint, price numeric, ratio float8, tags text[], place jsonb,
       "is ""new""" boolean, twice numeric GENERATED ALWAYS AS (2 * price) STORED, secret text, verdict int,
       PRIMARY KEY (shop, at)) PARTITION BY LIST (shop);
     CREATE TABLE odd_rest PARTITION OF "Odd" DEFAULT`,
  );
  await server.query('mutation { upsertPoints(points: [{ id: "known", features: {} }]) { count } }');
  await start('--prefix odd: --ignore secret,shop --label verdict');
  await sql(`INSERT INTO "Odd" VALUES ('ab', '2025-03-04 10:00+01', 9007199254740993, 1.50, 'NaN', '{x,y}',
    '{"lat": 1, "lon": 2}', true, DEFAULT, 'hidden', 1)`);
  const row = {
    at: '2025-03-04T09:00:00+00:00',
    big: '9007199254740993',
    price: 1.5,
    tags: ['x', 'y'],
    twice: 3,
    label: '1',
  };
  await soon(contents).toEqual({
    known: {},
    'odd:["ab  ","2025-03-04 09:00:00+00"]': { ...row, place: { lat: 1, lon: 2 }, 'is "new"': true },
  });
  await sql('DELETE FROM "Odd"');
  await soon(contents).toEqual({ known: {} });
});

postgresTest('nothing is confirmed while the server is away, and outages of either side are ridden out', async () => {
  const world = await setUp('outages', 'CREATE TABLE outages (id int PRIMARY KEY, name text)', {
    store: '--data data',
  });
  const { sql, after, postgres } = world;
  const isConfirmed = async (lsn) =>
    (
      await sql("SELECT confirmed_flush_lsn >= $1 AS is FROM pg_replication_slots WHERE slot_name = 'kith_outages'", [
        lsn,
      ])
    )[0].is;
  const position = async () => (await sql('SELECT pg_current_wal_insert_lsn() AS lsn'))[0].lsn;
  const sync = await world.start();
  await after("INSERT INTO outages VALUES (1, 'one')");
  await world.restartServer(async () => {
    await sql("INSERT INTO outages VALUES (2, 'two')");
    await sync.waitFor('stderr', /no answer from.*trying again/);
    expect(await isConfirmed(await position())).toBe(false);
  });
  await after('SELECT 1');
  for (const [i, signal] of ['SIGINT', 'SIGQUIT'].entries()) {
    await postgres.restart(signal);
    await after(`INSERT INTO outages VALUES (${3 + i}, 'after a restart')`);
  }
  expect(sync.output.stderr.match(/Copied/g)).toHaveLength(1);

  // Writes to other tables must not pile up behind the slot.
  await sql('CREATE TABLE busy AS SELECT generate_series(1, 1000)');
  const lsn = await position();
  await soon(() => isConfirmed(lsn)).toBe(true);
});

postgresTest('a commit that is streamed before it can be seen is waited for', async () => {
  const world = await setUp(
    'held',
    "CREATE TABLE held (id int PRIMARY KEY, name text); INSERT INTO held VALUES (1, 'old')",
  );
  const { sql } = world;
  const setStandby = async (name) => {
    await sql(`ALTER SYSTEM SET synchronous_standby_names = '${name}'`);
    await sql('SELECT pg_reload_conf()');
  };
  await world.start();
  await setStandby('absent');
  onTestFinished(() => setStandby(''));
  await soon(async () => (await sql('SHOW synchronous_standby_names'))[0].synchronous_standby_names).toBe('absent');
  const committing = sql("UPDATE held SET name = 'new'");
  await soon(() => sql("SELECT 1 FROM pg_stat_activity WHERE query LIKE 'SELECT pg_current_snapshot%'")).toHaveLength(
    1,
  );
  await setStandby('');
  await committing;
  await soon(world.contents).toEqual({ 1: { name: 'new' } });
});

postgresTest('a server that has lost its points gets them again, and only --recopy deletes others', async () => {
  const world = await setUp(
    'lost',
    "CREATE TABLE lost (id int PRIMARY KEY, name text); INSERT INTO lost VALUES (1, 'one')",
  );
  await world.server.query('mutation { upsertPoints(points: [{ id: "stray", features: {} }]) { count } }');
  const first = await world.start();
  expect((await first.stop()).stderr).toContain('the graph has 1 point with no row');
  expect(Object.keys(await world.contents())).toHaveLength(2);
  await world.start('--recopy');
  expect(await world.contents()).toEqual({ 1: { name: 'one' } });
  await world.restartServer();
  await world.after("INSERT INTO lost VALUES (2, 'two')");
});

postgresTest('a row or a column that the server refuses stops it, and nothing is lost', async () => {
  const { start, sql, after, contents } = await setUp('strict', 'CREATE TABLE strict (id int PRIMARY KEY, seen text)', {
    config: { features: { seen: { type: 'time' } } },
  });
  const first = await start();
  await sql("INSERT INTO strict VALUES (1, '2025-01-01'), (2, 'lately')");
  expect(await first.ended).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('error: the row "2", column "seen": expected an ISO 8601 time'),
  });
  await sql('UPDATE strict SET seen = NULL WHERE id = 2');
  const second = await start('--skip-bad-rows');
  await after('SELECT 1');
  await sql("UPDATE strict SET seen = 'never' WHERE id = 1");
  await soon(contents).toEqual({ 2: {} });
  await sql('ALTER TABLE strict ADD COLUMN extra text');
  expect((await second.ended).stderr).toMatch(
    /skipped the row "1".*no feature for the column "extra".*--ignore extra/s,
  );
});

postgresTest('what cannot be followed is refused, before anything is made', async () => {
  const { sql, folder, server, postgres } = await setUp(
    'fine',
    `CREATE TABLE fine (id int PRIMARY KEY, name text); CREATE TABLE keyless (id int); CREATE ROLE reader LOGIN;
     CREATE TABLE nameless (id int PRIMARY KEY); ALTER TABLE nameless REPLICA IDENTITY NOTHING`,
  );
  const replica = await startPostgres('replica');
  onTestFinished(() => replica.stop());
  await replica.sql('CREATE TABLE fine (id int PRIMARY KEY)');
  const refusals = {
    [`${postgres.url} --table fien`]: '--table: the database has no table fien; did you mean "fine"?',
    [`${postgres.url} --table keyless`]: '--table: keyless has no primary key',
    [`${postgres.url} --table nameless`]: 'run ALTER TABLE nameless REPLICA IDENTITY DEFAULT',
    [`${postgres.url} --table fine --ignore nmae`]: '--ignore: fine has no column "nmae"; did you mean "name"?',
    [`${postgres.url} --table fine --slot Fine`]: '--slot: expected up to 63 lower-case letters',
    [`${postgres.url.replace('postgres@', 'reader@')} --table fine`]:
      'cannot create the publication kith_fine: permission denied',
    [`${replica.url} --table fine`]: 'needs wal_level = logical, and this server has replica; run ALTER SYSTEM',
    [`postgres://me:hunter2@127.0.0.1:${await freePort()}/db --table fine`]:
      'cannot connect to PostgreSQL: connection refused',
    'people.db --table fine': 'expected a database such as postgres://',
  };
  for (const [flags, message] of Object.entries(refusals)) {
    const { status, stderr } = await folder.run(`sync ${flags} --url ${server.url}`);
    expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
    expect(stderr).not.toContain('hunter2');
  }
  expect(await sql("SELECT 1 FROM pg_publication WHERE pubname ~ 'fine|less'")).toEqual([]);
});
