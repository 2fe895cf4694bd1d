import { KithError } from '../engine/errors.ts';
import type { Entry } from './entry.ts';
import { Output } from './output.ts';
import { formatPlace } from './row.ts';
import { type TableWriter, tableFormatOf, tableWriter } from './table-writer.ts';

const MOST_LISTED = 10;

/** Refuses bad rows, or, given a path, lets them be skipped and lists them there. */
export class BadRows {
  count = 0;
  readonly #list: { output: Output; writer: TableWriter } | undefined;

  private constructor(output?: Output) {
    const format = output && (tableFormatOf(output.path) ?? 'jsonl');
    this.#list = output &&
      format && { output, writer: tableWriter(format, ['file', 'line', 'column', 'reason', 'row']) };
  }

  static async open(path: string | undefined): Promise<BadRows> {
    const badRows = new BadRows(path === undefined ? undefined : await Output.open(path));
    await badRows.#list?.output.write(badRows.#list.writer.header);
    return badRows;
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
      return this.#list.output.write(this.#list.writer.format(rows));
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
    await this.#list?.output.finish();
  }
}
