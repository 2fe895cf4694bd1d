import pg from 'pg';
import { KithError, refusal } from '../../engine/errors.ts';
import { describeFailure } from '../../files/source.ts';

/** Keys are compared as text between two connections, so both must spell them alike. */
export const SPELLING = "SET TimeZone = 'UTC'; SET DateStyle = 'ISO'; SET bytea_output = 'hex'";

/**
 * The SQLSTATEs of what may pass: a lost connection, a shutdown, a full server, a slot in use, and a column or slot that
 * has just come or gone.
 */
const PASSING = /^(08|40|57|53300|55006|42703|42704|42710)/;

/** What went wrong with PostgreSQL, as UNAVAILABLE if it is worth trying again. */
export function explain(error: unknown, doing: string): KithError {
  if (!(error instanceof pg.DatabaseError)) {
    const cause = error instanceof AggregateError ? error.errors[0] : error;
    return new KithError('UNAVAILABLE', `cannot ${doing}: ${describeFailure(cause)}`);
  }
  const said = [error.message, error.detail, error.hint].filter(Boolean).join('. ');
  return new KithError(PASSING.test(error.code ?? '') ? 'UNAVAILABLE' : 'BAD_USER_INPUT', `cannot ${doing}: ${said}`);
}

/** An ordinary connection to PostgreSQL. No message holds its address, which may have a password in it. */
export class Database {
  readonly settings: pg.ClientConfig;
  readonly #client: pg.Client;

  static async open(address: string): Promise<Database> {
    if (!/^postgres(ql)?:\/\//.test(address))
      throw refusal([], 'expected a database such as postgres://USER@HOST/DATABASE');
    let database: Database | undefined;
    try {
      database = new Database(address);
      await database.#client.connect();
      await database.#client.query(SPELLING);
      return database;
    } catch (error) {
      await database?.[Symbol.asyncDispose]();
      throw explain(error, 'connect to PostgreSQL');
    }
  }

  private constructor(connectionString: string) {
    this.settings = {
      connectionString,
      fallback_application_name: 'kith sync',
      connectionTimeoutMillis: 30_000,
      keepAlive: true,
      keepAliveInitialDelayMillis: 30_000,
    };
    // The loss of an idle connection shows in its next query.
    this.#client = new pg.Client(this.settings).on('error', () => {});
  }

  /** `doing` completes "cannot …" in the message of a failure. */
  async query<Row extends pg.QueryResultRow>(doing: string, text: string, values: unknown[] = []): Promise<Row[]> {
    try {
      return (await this.#client.query<Row>(text, values)).rows;
    } catch (error) {
      throw explain(error, doing);
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#client.end();
  }
}
