import { Pacer } from '../threads/pacer.ts';
import type { Catalog } from './catalog.ts';
import { type CheckedCondition, compileFilter } from './filter.ts';
import type { Moment } from './point-table.ts';
import type { Points } from './points.ts';
import { findValue } from './record.ts';

/** Which points to list. */
export interface Selection {
  /** An id, which need not exist. */
  after: string | null;
  where?: CheckedCondition[];
  /** Whether the point must have a label, or must have none. */
  labelled?: boolean;
  labels?: string[];
  /** The number of a feature that the point must have. */
  having?: number;
}

/** Some points, without their features. */
export interface Members {
  slots: Uint32Array;
  ids: string[];
  labels: (string | null)[];
}

const SLOTS_A_PAGE = 4096;

/** The selected points by the hash of their ids: at most `first`, and none after their records reach `mostWords`. */
export async function selectSlots(
  { ids, table, labels }: Points,
  { moment: { revision }, catalog }: { moment: Moment; catalog: Catalog },
  { after, where = [], labelled, labels: named, having }: Selection,
  first: number,
  mostWords = Infinity,
): Promise<{ slots: number[]; more: boolean }> {
  const accept = compileFilter(where, catalog, table);
  const wanted = named && new Set<string | null>(named);
  const isSelected = (slot: number) =>
    (labelled === undefined || labelled === (labels.at(slot, revision) !== null)) &&
    (wanted?.has(labels.at(slot, revision)) ?? true) &&
    (having === undefined || findValue(table.memoryOf(slot), table.startOf(slot), having) >= 0) &&
    (accept?.(slot) ?? true);
  const slots: number[] = [];
  const pacer = new Pacer();
  let words = 0;
  for (const slot of ids.inOrder(revision, after)) {
    if (pacer.due) await pacer.pause();
    if (!isSelected(slot)) continue;
    if (slots.length === first || words >= mostWords) return { slots, more: true };
    slots.push(slot);
    words += table.recordOf(slot).length;
  }
  return { slots, more: false };
}

/** The points in one page of slots, or null past the last page. */
export function membersIn({ table, labels }: Points, { revision, slots: bound }: Moment, page: number): Members | null {
  const start = page * SLOTS_A_PAGE;
  if (start >= bound) return null;
  const all = new Uint32Array(Math.min(SLOTS_A_PAGE, bound - start)).map((_, i) => start + i);
  const slots = all.filter((slot) => table.isVisible(slot, revision));
  return {
    slots,
    ids: Array.from(slots, (slot) => table.idOf(slot)),
    labels: Array.from(slots, (slot) => labels.at(slot, revision)),
  };
}
