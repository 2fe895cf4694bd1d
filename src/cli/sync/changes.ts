import type pg from 'pg';
import { LogicalReplicationService, type Pgoutput, PgoutputPlugin } from 'pg-logical-replication';
import { type Database, explain, SPELLING } from './database.ts';
import type { Key, Table } from './table.ts';

/** Which rows have changed. What they hold now is read from the table. */
export interface Changed {
  /** By id. */
  keys: Map<string, Key>;
  /** Whether any row may have changed, as after TRUNCATE. */
  everything: boolean;
  transactions: number[];
  /** What may be confirmed once these are in the graph. */
  position: bigint;
}

/** With this many rows waiting, the stream is left unread, and PostgreSQL holds the rest. */
const MOST_WAITING = 5_000;
const REPORT_MS = 1_000;

const toPosition = (lsn: string) => lsn.split('/').reduce((high, part) => (high << 32n) + BigInt(`0x${part}`), 0n);
const toLsn = (position: bigint) => `${(position >> 32n).toString(16)}/${(position & 0xffff_ffffn).toString(16)}`;

/** Leaves values as PostgreSQL prints them, and gives access to the connection. */
class TextPlugin extends PgoutputPlugin {
  client: pg.Client | undefined;

  override async start(client: pg.Client, slot: string, lsn: string) {
    this.client = client;
    await client.query(SPELLING);
    return super.start(client, slot, lsn);
  }

  override parse(buffer: Buffer): Pgoutput.Message {
    const message = super.parse(buffer);
    if (message.tag === 'relation') for (const column of message.columns) column.parser = String;
    return message;
  }
}

/** A table's changes, by logical replication. It confirms nothing that it is not told to. */
export class Changes {
  readonly #table: Table;
  readonly #service: LogicalReplicationService;
  readonly #plugin: TextPlugin;
  readonly #reports = setInterval(() => this.#report(), REPORT_MS);
  #waiting: Changed;
  #confirmed: bigint;
  /** The transaction whose changes are coming in. */
  #transaction: number | null = null;
  #failure: Error | undefined;
  #wake = () => {};

  /** Resolves once the slot is this process's alone. */
  static async open(database: Database, slot: string, lsn: string, table: Table): Promise<Changes> {
    const changes = new Changes(database, slot, lsn, table);
    const service = changes.#service;
    await new Promise<void>((resolve) => {
      changes.#wake = resolve;
      const fail = (error: unknown) => {
        changes.#failure ??= explain(error, `follow the slot ${slot}`);
        changes.#wake();
      };
      service.once('start', resolve);
      service.on('error', fail);
      service.subscribe(changes.#plugin, slot).then(() => fail(new Error('PostgreSQL ended the stream')), fail);
    });
    if (!changes.#failure) return changes;
    await changes[Symbol.asyncDispose]();
    throw changes.#failure;
  }

  private constructor(database: Database, slot: string, lsn: string, table: Table) {
    this.#table = table;
    this.#confirmed = toPosition(lsn);
    this.#waiting = { keys: new Map(), everything: false, transactions: [], position: this.#confirmed };
    this.#plugin = new TextPlugin({ protoVersion: 1, publicationNames: [slot] });
    // The library's timer would confirm whatever has been received, even with `auto` off.
    this.#service = new LogicalReplicationService(database.settings, {
      acknowledge: { auto: false, timeoutSeconds: 0 },
    });
    this.#service.on('data', (_: string, message: Pgoutput.Message) => this.#receive(message));
    this.#service.on('heartbeat', (sent: string) => {
      if (this.#transaction === null) this.#reach(sent);
    });
  }

  /** Waits for changed rows, but no longer than this. */
  async take(mostMs: number): Promise<Changed> {
    if (!this.#failure && this.#waiting.keys.size === 0 && !this.#waiting.everything) {
      const timer = setTimeout(() => this.#wake(), mostMs);
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      clearTimeout(timer);
    }
    if (this.#failure) throw this.#failure;
    const taken = this.#waiting;
    this.#waiting = { keys: new Map(), everything: false, transactions: [], position: taken.position };
    this.#plugin.client?.connection.stream.resume();
    return taken;
  }

  confirm(position: bigint): void {
    if (position === this.#confirmed) return;
    this.#confirmed = position;
    this.#report();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    clearInterval(this.#reports);
    await this.#service.stop();
  }

  /** Also keeps the connection alive. The library adds one to a position, which would pass over a commit that starts there. */
  #report(): void {
    if (this.#confirmed > 0n && !this.#failure) void this.#service.acknowledge(toLsn(this.#confirmed - 1n));
  }

  #reach(lsn: string): void {
    if (toPosition(lsn) > this.#waiting.position) this.#waiting.position = toPosition(lsn);
  }

  #receive(message: Pgoutput.Message): void {
    const waiting = this.#waiting;
    switch (message.tag) {
      case 'begin':
        this.#transaction = message.xid;
        return;
      case 'commit':
        this.#transaction = null;
        if (message.commitEndLsn) this.#reach(message.commitEndLsn);
        return;
      case 'insert':
        this.#note(message.new);
        break;
      case 'update': {
        const before = message.key ?? message.old;
        if (before) this.#note(before);
        this.#note(message.new, before);
        break;
      }
      case 'delete':
        this.#note(message.key ?? message.old ?? {});
        break;
      case 'truncate':
        waiting.everything = true;
        break;
      default:
        return;
    }
    if (this.#transaction !== null && waiting.transactions.at(-1) !== this.#transaction) {
      waiting.transactions.push(this.#transaction);
    }
    if (waiting.keys.size + waiting.transactions.length >= MOST_WAITING) this.#plugin.client?.connection.stream.pause();
    this.#wake();
  }

  /** A large key that an update leaves as it is comes only with the row before. */
  #note(row: Record<string, string | undefined>, before?: Record<string, string | undefined> | null): void {
    const key = this.#table.keyNames.map((name) => row[name] ?? before?.[name]);
    if (key.every((part) => part !== undefined)) this.#waiting.keys.set(this.#table.idOf(key), key);
    // The change is from before the table had this key.
    else this.#waiting.everything = true;
  }
}
