import { piecesOf } from '../../engine/threads/pieces.ts';
import { counted, type Reporter } from '../reporter.ts';
import { type Changed, Changes } from './changes.ts';
import type { Database } from './database.ts';
import type { Mirror } from './mirror.ts';
import { Slot, type SlotOptions } from './slot.ts';
import { Table, type TableOptions } from './table.ts';

export interface SyncOptions extends TableOptions, SlotOptions {
  recopy?: boolean;
}

/** How often the table's layout and the graph are looked at. A change of layout is not in the stream. */
const CHECK_MS = 2_000;
const ROWS_A_WRITE = 1_000;

/**
 * Keeps a graph equal to a table. The stream only says which rows have changed, and those are read from the table as they
 * are now. So hearing of a change twice does no harm, and a value that the stream leaves out, as with TOAST, is not missed.
 */
export class Sync {
  readonly #mirror: Mirror;
  readonly #options: SyncOptions;
  readonly #reporter: Reporter;
  /** Whether the next copy deletes the points that have no row. */
  #prune: boolean;
  #announced = false;

  constructor(mirror: Mirror, options: SyncOptions, reporter: Reporter) {
    this.#mirror = mirror;
    this.#options = options;
    this.#reporter = reporter;
    this.#prune = options.recopy ?? false;
  }

  /** Returns when the table's layout has changed, and must then be called again. */
  async follow(database: Database, working: () => void): Promise<void> {
    const mirror = this.#mirror;
    const [table, slot] = [await Table.describe(database, this.#options), new Slot(database, this.#options)];
    await slot.checkServer();
    // No slot is made for a server that is not there, since it would hold back the database's log.
    const isEmpty = (await mirror.size()) === 0;
    await using changes = await Changes.open(database, slot.name, await slot.prepare(table), table);
    if (isEmpty || this.#prune || !(await slot.isCopied(table))) await this.#copy(table, slot);
    if (!this.#announced) this.#reporter.log.info(`Following ${table.name} through the slot ${slot.name}.`);
    this.#announced = true;
    for (let checked = performance.now(); ; working()) {
      const changed = await changes.take(CHECK_MS);
      if (performance.now() - checked >= CHECK_MS / 2) {
        if ((await Table.describe(database, this.#options)).layout !== table.layout) return;
        await mirror.size();
        checked = performance.now();
      }
      await this.#apply(changed, table, slot);
      if (mirror.lostWrites) await this.#copy(table, slot);
      changes.confirm(changed.position);
    }
  }

  async #apply({ keys, everything, transactions }: Changed, table: Table, slot: Slot): Promise<void> {
    if (transactions.length > 0) await table.awaitVisible(transactions);
    this.#prune ||= everything;
    if (everything) return this.#copy(table, slot);
    for (const piece of piecesOf([...keys], ROWS_A_WRITE)) {
      const points = await table.read(piece.map(([, key]) => key));
      const present = new Set(points.map(({ id }) => id));
      await this.#mirror.upsert(points);
      await this.#mirror.delete(piece.map(([id]) => id).filter((id) => !present.has(id)));
    }
  }

  /** The slot is there before any copy starts, so the stream mends whatever changes while one runs. */
  async #copy(table: Table, slot: Slot): Promise<void> {
    const [mirror, { log, progress }] = [this.#mirror, this.#reporter];
    await slot.setCopied(null);
    mirror.lostWrites = false;
    const copied = new Set<string>();
    for await (const points of table.pages()) {
      await mirror.upsert(points);
      for (const { id } of points) copied.add(id);
      progress({ stage: `copied ${counted(copied.size, 'row')}`, fraction: 0 });
    }
    const strays: string[] = [];
    for await (const id of mirror.ids()) if (id.startsWith(this.#options.prefix) && !copied.has(id)) strays.push(id);
    if (this.#prune) for (const piece of piecesOf(strays, ROWS_A_WRITE)) await mirror.delete(piece);
    await slot.setCopied(table);
    const others = counted(strays.length, 'point');
    log.info(`Copied ${counted(copied.size, 'row')} of ${table.name}${this.#prune ? `, and deleted ${others}` : ''}.`);
    if (!this.#prune && strays.length > 0)
      log.warn(`the graph has ${others} with no row, which TRUNCATE or --recopy would delete`);
    this.#prune = false;
  }
}
