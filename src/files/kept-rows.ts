import { parse } from 'csv-parse/sync';
import type { PointInput } from '../engine/engine.ts';
import { placeOfBest } from '../engine/evidence/best-value.ts';
import { Spelled } from './cells/spelled.ts';
import { Missing, trim } from './cells/text.ts';
import type { Entry } from './entry.ts';
import { foldName, formatPlace, type ReadOptions, type Row, type Table } from './row.ts';
import { RowIds } from './row-ids.ts';
import { type TableFormat, tableText } from './table-writer.ts';

const PAGE_ROWS = 2_000;

/** Cells that are all text are kept as one string, which takes a third of the memory. */
type KeptRow = Pick<Row, 'names'> & { table: Table; values: Row['values'] | string };
type Chunks = AsyncIterable<string | Uint8Array>;

/** Columns to add to a table, and their cells for each of its rows. */
export interface Addition<Of> {
  names: string[];
  cellsOf(of: Of): unknown[];
}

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

const SEPARATOR = '\0';

function packed(values: Row['values']): KeptRow['values'] {
  const isText = values.length > 1 && values.every((value) => typeof value === 'string' && !value.includes(SEPARATOR));
  return isText ? values.join(SEPARATOR) : values;
}

function spelled({ table }: KeptRow, value: unknown, format: TableFormat): unknown {
  const asItIs = table.delimiter !== undefined && value !== undefined && (format === 'csv' || format === 'tsv');
  return asItIs ? new Spelled(String(value ?? '')) : value;
}

async function* inPages<Item>(items: readonly Item[], toRow: (item: Item, at: number) => unknown[]) {
  for (let first = 0; first < items.length; first += PAGE_ROWS) {
    yield items.slice(first, first + PAGE_ROWS).map((item, at) => toRow(item, first + at));
  }
}

/** The rows of a load, kept as they were typed, to be written out again with some columns added. */
export class KeptRows {
  /** For each row, the id of its point. Null for a row that could not be read. */
  readonly ids: (string | null)[] = [];
  /** For each row, its source. Null where it has none. */
  readonly sources: (string | null)[] = [];
  readonly rowIds: RowIds;
  readonly #stale: readonly string[];
  readonly #sourceFeature: string | undefined;
  readonly #missing: Missing;
  readonly #rows: KeptRow[] = [];

  /** Columns with the `stale` names are left from an earlier run. They are neither compared nor kept. */
  constructor(stale: readonly string[], sourceFeature: string | undefined, { note, missing }: ReadOptions) {
    this.#stale = stale;
    this.#sourceFeature = sourceFeature;
    this.#missing = new Missing(missing);
    this.rowIds = new RowIds(note);
  }

  /** Keeps the row, and gives its point an id that no other row has. */
  keep(entry: Entry<PointInput>): Entry<PointInput> {
    const { table, row, item } = entry;
    if (!item && row.values.length === 0) return entry;
    const named = this.#sourceFeature === undefined ? undefined : item?.features[this.#sourceFeature];
    const source = named == null ? null : String(named);
    const id = item && this.rowIds.claim(item.id, source, this.ids.length + 1, () => formatPlace(table, row.line));
    this.#rows.push({ names: row.names, values: packed(asTyped(table, row)), table });
    this.sources.push(source);
    this.ids.push(id ?? null);
    if (!item || id === undefined) return entry;
    for (const name of this.#stale)
      if (name in item.features && name !== this.#sourceFeature) delete item.features[name];
    return id === item.id ? entry : { table, row, item: { ...item, id } };
  }

  /** Every row in order, with the columns of all the files under their own names. */
  text(format: TableFormat, added: Addition<number>): Chunks {
    const { columns, cellsOf } = this.#layOut((name) => name);
    const toRow = (row: KeptRow, at: number) => [
      ...cellsOf(row).map((value) => spelled(row, value, format)),
      ...added.cellsOf(at),
    ];
    return tableText(format, [...columns, ...added.names], inPages(this.#rows, toRow));
  }

  /** A row for each list of rows, with each column's best value. Columns that were lined up are one. */
  mergedText(format: TableFormat, entities: readonly number[][], added: Addition<number[]>): Chunks {
    const { columns, cellsOf } = this.#layOut((name, table) => table.renames?.get(foldName(name)) ?? name);
    const idColumns = new Set(this.#rows.map(({ table }) => foldName(table.idColumn ?? '')));
    const isId = columns.map((name) => idColumns.has(foldName(name)));
    const toRow = (entity: number[]) => {
      const rows = entity.map((row) => this.#rows[row]);
      const cells = rows.map(cellsOf);
      const merged = columns.map((_, column) => {
        const values = cells.map((own) => (this.#isGap(own[column]) ? null : own[column]));
        const best =
          rows.length === 1 || isId[column] ? values.findIndex((value) => value != null) : placeOfBest(values);
        const at = Math.max(0, best);
        return spelled(rows[at], cells[at][column], format);
      });
      return [...merged, ...added.cellsOf(entity)];
    };
    return tableText(format, [...columns, ...added.names], inPages(entities, toRow));
  }

  #isGap(value: unknown): boolean {
    return typeof value === 'string' && this.#missing.inText(trim(value));
  }

  /** Two files' names share a column when they differ only in case or spacing. */
  #layOut(nameOf: (name: string, table: Table) => string) {
    const columns: string[] = [];
    const known = new Map<string, number>();
    const placesOf = new Map<readonly string[], (number | undefined)[]>();
    let last: { names: readonly string[]; table?: Table; places: (number | undefined)[] } = { names: [], places: [] };
    for (const { names: typed, table } of this.#rows) {
      if (typed === last.names) continue;
      if (
        table !== last.table ||
        typed.length !== last.names.length ||
        typed.some((name, at) => name !== last.names[at])
      ) {
        const names = typed.map((name) => nameOf(name, table));
        for (const name of names.filter((name) => !known.has(name) && !this.#stale.includes(name))) {
          const alike = columns.findIndex(
            (column, at) => foldName(column) === foldName(name) && !names.some((own) => known.get(own) === at),
          );
          known.set(name, alike >= 0 ? alike : columns.push(name) - 1);
        }
        last = { names: typed, table, places: names.map((name) => known.get(name)) };
      }
      placesOf.set(typed, last.places);
    }
    function cellsOf({ names, values: kept }: KeptRow): unknown[] {
      const values = typeof kept === 'string' ? kept.split(SEPARATOR) : kept;
      const cells = new Array<unknown>(columns.length).fill(undefined);
      for (const [at, place] of placesOf.get(names)?.entries() ?? [])
        if (place !== undefined) cells[place] = values[at];
      return cells;
    }
    return { columns, cellsOf };
  }
}
