import { parse } from 'csv-parse/sync';
import type { PointInput } from '../engine/engine.ts';
import { describe } from '../engine/errors.ts';
import { Spelled } from './cells/spelled.ts';
import type { Entry } from './entry.ts';
import { foldName, formatPlace, type Row, type Table } from './row.ts';
import { type TableFormat, tableText } from './table-writer.ts';

const PAGE_ROWS = 2_000;

/** A row's cells, with the blanks that the reader takes off the start of an unquoted one. */
function asTyped({ delimiter }: Table, { values, raw }: Row): readonly unknown[] {
  if (!delimiter || !raw || !(delimiter + raw).includes(`${delimiter} `)) return values;
  try {
    const [cells] = parse(raw, { delimiter, relax_quotes: true });
    return values.map((value, at) => (cells[at]?.trimStart() === value ? cells[at] : value));
  } catch {
    return values;
  }
}

/** The rows of a load, kept as they were typed, to be written out again with some columns added. */
export class KeptRows {
  /** For each row, the id of its point. Null for a row that could not be read. */
  readonly ids: (string | null)[] = [];
  readonly #added: readonly string[];
  readonly #note: (message: string) => void;
  readonly #rows: (Pick<Row, 'names' | 'values'> & { typed: boolean })[] = [];
  readonly #taken = new Set<string>();
  #renamed = false;

  /** Columns with the `added` names are left from an earlier run. They are neither compared nor kept. */
  constructor(added: readonly string[], note: (message: string) => void) {
    this.#added = added;
    this.#note = note;
  }

  /** Keeps the row, and gives its point an id of its own where another row has that id already. */
  keep(entry: Entry<PointInput>): Entry<PointInput> {
    const { table, row, item } = entry;
    if (row.values.length > 0)
      this.#rows.push({ names: row.names, values: asTyped(table, row), typed: table.delimiter !== undefined });
    if (!item) {
      if (row.values.length > 0) this.ids.push(null);
      return entry;
    }
    let { id } = item;
    if (this.#taken.has(id) && !this.#renamed) {
      this.#renamed = true;
      this.#note(
        `${formatPlace(table, row.line)}: the id ${describe(id)} is repeated; every row is kept, and an id in --pairs means the first row that has it`,
      );
    }
    while (this.#taken.has(id)) id = `${id}#${this.ids.length + 1}`;
    this.#taken.add(id);
    this.ids.push(id);
    for (const name of this.#added) delete item.features[name];
    return { table, row, item: { ...item, id } };
  }

  /** Every row in order, with the columns of all the files and then the cells that `addedTo` gives it. */
  text(format: TableFormat, addedTo: (row: number) => unknown[]): AsyncIterable<string | Uint8Array> {
    const { columns, places } = this.#layOut();
    const delimited = format === 'csv' || format === 'tsv';
    const rows = this.#rows;
    async function* pages() {
      for (let first = 0; first < rows.length; first += PAGE_ROWS) {
        yield rows.slice(first, first + PAGE_ROWS).map(({ names, values, typed }, at) => {
          const cells = new Array<unknown>(columns.length).fill(undefined);
          for (const [i, value] of values.entries()) {
            const place = places.get(names[i]);
            if (place !== undefined) cells[place] = typed && delimited ? new Spelled(String(value ?? '')) : value;
          }
          return [...cells, ...addedTo(first + at)];
        });
      }
    }
    return tableText(format, [...columns, ...this.#added], pages());
  }

  /** Two files' names share a column when they differ only in case or spacing. */
  #layOut(): { columns: string[]; places: Map<string, number> } {
    const columns: string[] = [];
    const places = new Map<string, number>();
    let last: readonly string[] = [];
    for (const { names } of this.#rows) {
      if (names === last) continue;
      last = names;
      for (const name of names.filter((name) => !places.has(name) && !this.#added.includes(name))) {
        const alike = columns.findIndex(
          (column, at) => foldName(column) === foldName(name) && !names.some((own) => places.get(own) === at),
        );
        places.set(name, alike >= 0 ? alike : columns.push(name) - 1);
      }
    }
    return { columns, places };
  }
}
