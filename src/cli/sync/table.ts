import { setTimeout } from 'node:timers/promises';
import pg from 'pg';
import type { PointInput } from '../../engine/engine.ts';
import { refusal, suggest } from '../../engine/errors.ts';
import type { Database } from './database.ts';

export interface TableOptions {
  table: string;
  /** False for no column of labels. */
  label?: string | false;
  ignore?: string[];
  prefix: string;
}

/** The values of a row's primary key, as PostgreSQL prints them. */
export type Key = string[];

interface Column {
  name: string;
  /** As SQL spells it, and its bare name. */
  type: string;
  base: string;
}

interface Description {
  oid: number;
  name: string;
  identity: string;
  columns: Column[];
  key: string[] | null;
  deferrable: boolean | null;
}

const ROWS_A_PAGE = 1_000;
/** JSON would round these, or keep them as text. */
const EXACT_TYPES = ['int8', 'numeric'];
const VECTOR_TYPES = ['vector', 'halfvec'];

const DESCRIBE = `
  SELECT c.oid, c.oid::regclass::text AS name, c.relreplident AS identity, NOT i.indimmediate AS deferrable,
    (SELECT json_agg(json_build_object('name', attname, 'type', format_type(atttypid, atttypmod), 'base', typname) ORDER BY attnum)
      FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = c.oid AND attnum > 0) AS columns,
    (SELECT json_agg(attname ORDER BY place) FROM unnest(i.indkey) WITH ORDINALITY AS part (number, place)
      JOIN pg_attribute ON attrelid = c.oid AND attnum = number WHERE place <= i.indnkeyatts) AS key
  FROM pg_class c LEFT JOIN pg_index i ON i.indrelid = c.oid AND i.indisprimary WHERE c.oid = to_regclass($1)`;

/** A table as it is laid out now, whose rows can be read as points. */
export class Table {
  readonly oid: number;
  /** As SQL spells it. */
  readonly name: string;
  readonly keyNames: string[];
  /** Changes whenever the same rows could give other points. */
  readonly layout: string;
  readonly #database: Database;
  readonly #prefix: string;
  readonly #key: Column[];
  readonly #features: Column[];
  readonly #label: Column | undefined;

  /** It refuses a table whose changes could not be followed, or whose updates would fail once it was published. */
  static async describe(database: Database, options: TableOptions): Promise<Table> {
    const [found] = await database.query<Description>(`look up the table ${options.table}`, DESCRIBE, [options.table]);
    if (!found) {
      const visible = "SELECT oid::regclass::text AS name FROM pg_class WHERE relkind IN ('r', 'p') AND oid >= 16384";
      const names = (await database.query<{ name: string }>('list the tables', visible)).map(({ name }) => name);
      throw refusal(['--table'], `the database has no table ${options.table}${suggest(options.table, names)}`);
    }
    const { name, key, identity, deferrable } = found;
    if (!key) {
      throw refusal(
        ['--table'],
        `${name} has no primary key to give the ids; add one with ALTER TABLE ${name} ADD PRIMARY KEY (…)`,
      );
    }
    if (identity !== 'f' && (identity !== 'd' || deferrable)) {
      const cure = `ALTER TABLE ${name} REPLICA IDENTITY ${deferrable ? 'FULL' : 'DEFAULT'}`;
      throw refusal(['--table'], `the replica identity of ${name} does not tell which row was changed; run ${cure}`);
    }
    return new Table(database, found, key, options);
  }

  private constructor(database: Database, { oid, name, columns }: Description, key: string[], options: TableOptions) {
    const { label = 'label', ignore = [], prefix } = options;
    const columnOf = (wanted: string, flag: string): Column => {
      const column = columns.find((other) => other.name === wanted);
      if (column) return column;
      const names = columns.map((other) => other.name);
      throw refusal([flag], `${name} has no column ${JSON.stringify(wanted)}${suggest(wanted, names)}`);
    };
    const ignored = ignore.map((wanted) => columnOf(wanted, '--ignore'));
    const kept = columns.filter((column) => !ignored.includes(column));
    this.oid = oid;
    this.name = name;
    this.keyNames = key;
    this.#database = database;
    this.#prefix = prefix;
    this.#key = key.map((part) => columnOf(part, '--table'));
    this.#label = options.label ? columnOf(options.label, '--label') : kept.find((column) => column.name === label);
    this.#features = kept.filter((column) => column !== this.#label && (key.length > 1 || column.name !== key[0]));
    this.layout = JSON.stringify([oid, prefix, this.#key, this.#label, this.#features]);
  }

  idOf(key: Key): string {
    return this.#prefix + (key.length === 1 ? key[0] : JSON.stringify(key));
  }

  /** Every row, a page at a time. Each page is read when it is asked for, so no transaction stays open. */
  async *pages(): AsyncGenerator<PointInput[]> {
    const names = this.#keyList;
    const bound = this.#key.map(({ type }, i) => `$${i + 1}::text::${type}`).join();
    for (let last: Key | undefined; ; ) {
      const rows = await this.#select(
        `${last ? `WHERE (${names}) > (${bound})` : ''} ORDER BY ${names} LIMIT ${ROWS_A_PAGE}`,
        last,
      );
      if (rows.length === 0) return;
      yield rows.map(({ point }) => point);
      last = rows[rows.length - 1].key;
    }
  }

  /** Those of the rows that exist. */
  async read(keys: Key[]): Promise<PointInput[]> {
    const lists = this.#key.map((_, i) => `$${i + 1}::text[]`).join();
    const [parts, typed] = [this.#key.map((_, i) => `k${i}`), this.#key.map(({ type }, i) => `wanted.k${i}::${type}`)];
    const wanted = `SELECT ${typed.join()} FROM unnest(${lists}) AS wanted (${parts.join()})`;
    const values = this.#key.map((_, i) => keys.map((key) => key[i]));
    return (await this.#select(`WHERE (${this.#keyList}) IN (${wanted})`, values)).map(({ point }) => point);
  }

  /** PostgreSQL may stream a commit before other connections can see it, as while it waits for a standby. */
  async awaitVisible(transactions: number[]): Promise<void> {
    for (let pause = 1; ; pause = Math.min(2 * pause, 500)) {
      const [{ snapshot }] = await this.#database.query<{ snapshot: string }>(
        `read ${this.name}`,
        'SELECT pg_current_snapshot()::text AS snapshot',
      );
      // The stream has the low 32 bits of an id, which wrap around.
      const [, next, ...running] = snapshot
        .split(/[:,]/)
        .flatMap((id) => (id ? [Number(BigInt.asIntN(32, BigInt(id)))] : []));
      if (transactions.every((id) => ((id - next) | 0) < 0 && !running.includes(id | 0))) return;
      await setTimeout(pause);
    }
  }

  get #keyList(): string {
    return this.#key.map(sqlOf).join();
  }

  async #select(rest: string, values?: unknown[]): Promise<{ key: Key; point: PointInput }[]> {
    // Unlike a cast, format prints a value just as the stream of changes does.
    const key = `ARRAY[${this.#key.map((column) => `format('%s', ${sqlOf(column)})`).join()}]`;
    const label = this.#label ? `NULLIF(${sqlOf(this.#label)}::text, '')` : 'NULL';
    const rows = await this.#database.query<{ key: Key; label: string | null; cells: unknown[] }>(
      `read ${this.name}`,
      `SELECT ${key} AS key, ${label} AS label, to_json(ARRAY[${this.#features.map(jsonOf).join()}]::json[]) AS cells
        FROM ${this.name} AS source ${rest}`,
      values,
    );
    return rows.map(({ key, label, cells }) => {
      const features = Object.fromEntries(this.#features.map((column, i) => [column.name, valueIn(column, cells[i])]));
      return { key, point: { id: this.idOf(key), features, ...(this.#label && { label }) } };
    });
  }
}

const sqlOf = ({ name }: Column) => `source.${pg.escapeIdentifier(name)}`;

function jsonOf(column: Column): string {
  if (VECTOR_TYPES.includes(column.base)) return `${sqlOf(column)}::text::json`;
  return `to_json(${sqlOf(column)}${EXACT_TYPES.includes(column.base) ? '::text' : ''})`;
}

/** A whole number that a double cannot hold stays text. NaN and the infinities count as missing. */
function valueIn({ base }: Column, cell: unknown): unknown {
  if (typeof cell !== 'string') return cell;
  if (/^(float[48]|numeric|date|timestamp(tz)?)$/.test(base) && /^(NaN|-?infinity)$/i.test(cell)) return null;
  if (!EXACT_TYPES.includes(base)) return cell;
  return /^-?\d+$/.test(cell) && !Number.isSafeInteger(Number(cell)) ? cell : Number(cell);
}
