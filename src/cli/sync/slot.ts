import { createHash } from 'node:crypto';
import pg from 'pg';
import { describe, refusal } from '../../engine/errors.ts';
import type { Database } from './database.ts';
import type { Table } from './table.ts';

export interface SlotOptions {
  table: string;
  slot?: string;
}

const OLDEST_POSTGRES = 14;
const LONGEST_NAME = 63;

const noteOf = ({ layout }: Table) =>
  `kith sync has copied layout ${createHash('sha256').update(layout).digest('hex').slice(0, 16)}`;

/**
 * All that a sync keeps, which is in PostgreSQL: a replication slot for its place, and a publication of the same name,
 * whose comment says that the table has been copied whole.
 */
export class Slot {
  readonly name: string;
  readonly #database: Database;
  readonly #quoted: string;

  constructor(database: Database, { table, slot }: SlotOptions) {
    const spelled = table
      .toLowerCase()
      .replaceAll('"', '')
      .replace(/[^a-z\d_]/gu, (other) => (other === '.' ? '_' : (other.codePointAt(0)?.toString(36) ?? '')));
    this.name = slot ?? `kith_${spelled}`.slice(0, LONGEST_NAME);
    if (!/^[a-z\d_]+$/.test(this.name) || this.name.length > LONGEST_NAME) {
      throw refusal(
        ['--slot'],
        `expected up to ${LONGEST_NAME} lower-case letters, digits and underscores, got ${describe(slot)}`,
      );
    }
    this.#database = database;
    this.#quoted = pg.escapeIdentifier(this.name);
  }

  /** Creates what is missing, and returns the position that was last confirmed. */
  async prepare(table: Table): Promise<string> {
    const found = await this.#find();
    if (found?.lost)
      throw this.#startOver(`the slot ${this.name} fell so far behind that PostgreSQL gave up its changes`);
    await this.#publish(table, found !== undefined);
    if (found) return found.position;
    await this.setCopied(null);
    const [{ lsn }] = await this.#database.query<{ lsn: string }>(
      `create the replication slot ${this.name}`,
      "SELECT lsn::text FROM pg_create_logical_replication_slot($1, 'pgoutput')",
      [this.name],
    );
    return lsn;
  }

  async isCopied(table: Table): Promise<boolean> {
    const text = "SELECT 1 FROM pg_publication WHERE pubname = $1 AND obj_description(oid, 'pg_publication') = $2";
    return (await this.#database.query('read the publication', text, [this.name, noteOf(table)])).length > 0;
  }

  /** Null says that the table has yet to be copied. */
  async setCopied(table: Table | null): Promise<void> {
    const note = table ? pg.escapeLiteral(noteOf(table)) : 'NULL';
    await this.#database.query(
      `comment on the publication ${this.name}`,
      `COMMENT ON PUBLICATION ${this.#quoted} IS ${note}`,
    );
  }

  /** Returns what it did, in a sentence. */
  async drop(): Promise<string> {
    const found = await this.#find();
    if (found)
      await this.#database.query(`drop the slot ${this.name}`, 'SELECT pg_drop_replication_slot($1)', [this.name]);
    await this.#database.query(`drop the publication ${this.name}`, `DROP PUBLICATION IF EXISTS ${this.#quoted}`);
    return found ? `Dropped the slot ${this.name} and its publication.` : `There is no slot ${this.name}.`;
  }

  async checkServer(): Promise<void> {
    const [{ level, version }] = await this.#database.query<{ level: string; version: number }>(
      "read PostgreSQL's settings",
      "SELECT current_setting('wal_level') AS level, current_setting('server_version_num')::int / 10000 AS version",
    );
    if (version < OLDEST_POSTGRES) throw refusal([], `expected PostgreSQL ${OLDEST_POSTGRES} or later, got ${version}`);
    if (level === 'logical') return;
    const cure = 'run ALTER SYSTEM SET wal_level = logical, and restart PostgreSQL';
    throw refusal([], `following a table needs wal_level = logical, and this server has ${level}; ${cure}`);
  }

  async #find() {
    const [found] = await this.#database.query<{ position: string; lost: boolean; ours: boolean | null }>(
      'read the replication slots',
      `SELECT coalesce(confirmed_flush_lsn, '0/0')::text AS position, wal_status = 'lost' AS lost,
        database = current_database() AND plugin = 'pgoutput' AS ours FROM pg_replication_slots WHERE slot_name = $1`,
      [this.name],
    );
    if (found && !found.ours)
      throw refusal(['--slot'], `${this.name} belongs to another database or program; choose another name`);
    return found as typeof found | undefined;
  }

  async #publish(table: Table, hasSlot: boolean): Promise<void> {
    const [found] = await this.#database.query<{ fits: boolean | null }>(
      'read the publication',
      `SELECT pubinsert AND pubupdate AND pubdelete AND pubtruncate
        AND (SELECT bool_and(prrelid = $2) FROM pg_publication_rel WHERE prpubid = p.oid) AS fits
        FROM pg_publication p WHERE pubname = $1`,
      [this.name, table.oid],
    );
    if (found?.fits) return;
    if (found || hasSlot) {
      throw this.#startOver(
        `the publication ${this.name} does not hold the changes of ${table.name} and of no other table`,
      );
    }
    await this.#database.query(
      `create the publication ${this.name}`,
      `CREATE PUBLICATION ${this.#quoted} FOR TABLE ONLY ${table.name}`,
    );
  }

  #startOver(cause: string) {
    return refusal([], `${cause}; run kith sync with --drop, and then with --recopy`);
  }
}
