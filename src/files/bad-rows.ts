import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { KithError } from '../engine/errors.ts';
import type { Entry } from './entry.ts';
import { Output, writeOutput } from './output.ts';
import { formatPlace } from './row.ts';
import { tableFormatOf, tableText } from './table-writer.ts';

const COLUMNS = ['file', 'line', 'column', 'reason', 'row'];
const MOST_LISTED = 10;

/** Refuses bad rows, or, given a path, lets them be skipped and lists them there. */
export class BadRows {
  count = 0;
  readonly #list: { rows: PassThrough; written: Promise<void> } | undefined;

  private constructor(output?: Output) {
    if (!output) return;
    const rows = new PassThrough({ objectMode: true, highWaterMark: 1 });
    const written = writeOutput(output, tableText(tableFormatOf(output.path) ?? 'jsonl', COLUMNS, rows));
    written.catch(() => {});
    this.#list = { rows, written };
  }

  static async open(path: string | undefined): Promise<BadRows> {
    return new BadRows(path === undefined ? undefined : await Output.open(path));
  }

  /** Deals with those of the entries that have a fault. */
  async report(entries: readonly Entry<unknown>[]): Promise<void> {
    const bad = entries.flatMap(({ table, row, fault }) => (fault ? [{ table, row, ...fault }] : []));
    if (bad.length === 0) return;
    this.count += bad.length;
    if (this.#list) {
      const rows = bad.map(({ table, row: { line, raw, names, values }, column, reason }) => {
        const spelled = raw ?? JSON.stringify(Object.fromEntries(names.map((name, i) => [name, values[i]])));
        return [table.name, line, column, reason, spelled];
      });
      const { rows: list, written } = this.#list;
      if (!list.write(rows)) await Promise.race([once(list, 'drain').catch(() => written), written]);
      return;
    }
    const lines = bad
      .slice(0, MOST_LISTED)
      .map(({ table, row, column, reason }) => `${formatPlace(table, row.line, column)}: ${reason}`);
    if (bad.length > MOST_LISTED) lines.push(`and at least ${bad.length - MOST_LISTED} more`);
    throw new KithError(
      'BAD_USER_INPUT',
      `${lines.join('\n')}\n--skip-bad-rows FILE skips such rows and lists them there`,
    );
  }

  async close(): Promise<void> {
    this.#list?.rows.end();
    await this.#list?.written;
  }
}
