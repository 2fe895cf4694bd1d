import { request } from '../api.ts';
import { GroupDocument, GroupRowsDocument, type GroupRowsQuery } from '../generated/operations.ts';
import type { PointRecord } from '../records.ts';

export type Row = NonNullable<GroupRowsQuery['pointsById'][number]>;

const [MOST_MEMBERS, MOST_NEARBY] = [12, 3];

const rowsOf = async (ids: string[]) =>
  (await request(GroupRowsDocument, { ids })).pointsById.filter((row) => row !== null);

/** One group and the rows near it. A row that has been shown stays, so that a click never makes one vanish. */
export class Sheet {
  /** The rows of the group that are shown. It may be one row alone. */
  members: Row[] = [];
  nearby: Row[] = [];
  /** The group's merged record. */
  record: PointRecord['features'] | null = null;
  #ids: string[];
  #leastNearby: number | null;

  /** Starts from these points, the first of which is in the group. Other rows are near from `leastNearby` up. */
  constructor(ids: string[], leastNearby: number) {
    this.#ids = ids;
    this.#leastNearby = leastNearby;
  }

  get rows(): Row[] {
    return [...this.members, ...this.nearby];
  }

  /** Its best score with a member, if it is among the neighbors of one or has one among its own. */
  scoreOf(row: Row): number | undefined {
    const scores = this.members.flatMap((member) => [
      ...member.neighbors.filter(({ point }) => point.id === row.id),
      ...row.neighbors.filter(({ point }) => point.id === member.id),
    ]);
    return scores.length > 0 ? Math.max(...scores.map(({ score }) => score)) : undefined;
  }

  /** Has the sheet follow the group of another member than this row. */
  leave(row: Row): void {
    this.members = this.members.filter(({ id }) => id !== row.id);
  }

  async load(): Promise<void> {
    const known = await rowsOf(this.#ids);
    const anchor = known.find(({ id }) => id === this.members[0]?.id) ?? known[0];
    const id = anchor?.cluster?.id;
    const group = id === undefined ? null : (await request(GroupDocument, { id, first: MOST_MEMBERS })).cluster;
    const isMember = (row: Row) => row === anchor || (id !== undefined && row.cluster?.id === id);
    const withRows = async (rows: Row[], ids: string[]) => {
      const lacking = [...new Set(ids)].filter((own) => !rows.some((row) => row.id === own));
      return lacking.length > 0 ? [...rows, ...(await rowsOf(lacking))] : rows;
    };
    let rows = await withRows(known, group?.members.nodes.map((node) => node.id) ?? []);

    const least = this.#leastNearby;
    if (least !== null) {
      const neighbors = rows.filter(isMember).flatMap((row) => row.neighbors);
      const near = neighbors.filter(({ score }) => score >= least).sort((a, b) => b.score - a.score);
      const found = await withRows(rows, near.map(({ point }) => point.id).slice(0, 4 * MOST_MEMBERS));
      rows = [
        ...found.slice(0, rows.length).filter(isMember),
        ...found.filter((row) => !isMember(row)).slice(0, MOST_NEARBY),
      ];
    }
    this.#leastNearby = null;
    this.#ids = rows.map((row) => row.id);
    this.members = rows.filter(isMember);
    this.nearby = rows.filter((row) => !isMember(row));
    this.record = group?.record ?? null;
  }
}
