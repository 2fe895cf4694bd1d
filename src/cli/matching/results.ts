// The two tables that `kith dedupe` and `kith link` write.
import type { KeptRows } from '../../files/kept-rows.ts';
import type { TableFormat } from '../../files/table-writer.ts';
import type { Member } from '../duplicate-groups.ts';
import { counted } from '../reporter.ts';

export const [CLUSTER, SCORE, SIZE, SOURCE] = ['kith_cluster', 'kith_score', 'kith_size', 'kith_source'];

const MOST_LISTED = 10;

export class Results {
  readonly #rows: KeptRows;
  readonly #members: Map<string, Member>;
  readonly #linked: boolean;

  constructor(rows: KeptRows, members: Map<string, Member>, linked: boolean) {
    this.#rows = rows;
    this.#members = members;
    this.#linked = linked;
  }

  /** Every row, with its group. */
  rows(format: TableFormat) {
    return this.#rows.text(format, {
      names: [CLUSTER, SCORE, ...(this.#linked ? [SOURCE] : [])],
      cellsOf: (row) => {
        const member = this.#memberAt(row);
        return [member?.group ?? null, member ? Number(member.score.toFixed(4)) : null, ...this.#sourcesOf([row])];
      },
    });
  }

  /** A row for each group and for each row that is alone, in the order of their first rows. */
  merged(format: TableFormat) {
    const entities = new Map<number, number[]>();
    for (const row of this.#rows.ids.keys()) {
      const key = this.#memberAt(row)?.group ?? -row;
      if (!entities.get(key)?.push(row)) entities.set(key, [row]);
    }
    return this.#rows.mergedText(format, [...entities.values()], {
      names: [CLUSTER, SIZE, ...(this.#linked ? [SOURCE] : [])],
      cellsOf: (rows) => [this.#memberAt(rows[0])?.group ?? null, rows.length, ...this.#sourcesOf(rows)],
    });
  }

  /** What was found, in sentences. */
  summary(): string[] {
    const { ids, sources, rowIds } = this.#rows;
    const groups = new Set(Array.from(this.#members.values(), ({ group }) => group)).size;
    const share = (some: number, all: number) => `${some.toLocaleString('en-US')} of ${counted(all, 'row')}`;
    const found = this.#linked ? 'linked rows' : 'duplicates';
    if (groups === 0) return [`Found no ${found} in ${counted(ids.length, 'row')}.`];
    const bySource = rowIds.sources.slice(0, MOST_LISTED).map((source) => {
      const own = [...sources.keys()].filter((row) => sources[row] === source);
      return `${source}: ${share(own.filter((row) => this.#memberAt(row)).length, own.length)} are linked.`;
    });
    return [
      `Found ${counted(groups, 'group')} of ${found}, with ${share(this.#members.size, ids.length)}.`,
      ...bySource,
    ];
  }

  #memberAt(row: number): Member | undefined {
    return this.#members.get(this.#rows.ids[row] ?? '');
  }

  #sourcesOf(rows: number[]): (string | null)[] {
    if (!this.#linked) return [];
    return [[...new Set(rows.flatMap((row) => this.#rows.sources[row] ?? []))].join('|') || null];
  }
}
