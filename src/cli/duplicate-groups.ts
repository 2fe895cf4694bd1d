import { NONE } from '../engine/analytics/tables/columns.ts';
import type { LocalEngine } from '../engine/assembly/local-engine.ts';
import { findDuplicateGroups } from '../engine/offline/duplicate-groups.ts';
import type { Reporter } from './reporter.ts';

/** A point that has a duplicate. */
export interface Member {
  /** From 1, in the order in which the groups first appear. */
  group: number;
  /** Its best score with another point of the group. */
  score: number;
}

/** The points among `ids` that have a duplicate. The engine need not be serving. */
export async function readDuplicates(
  { state }: LocalEngine,
  ids: string[],
  progress: Reporter['progress'],
): Promise<Map<string, Member>> {
  const { groups, scores } = await findDuplicateGroups(state, (fraction) => progress({ stage: 'grouping', fraction }));
  const { revision } = state.snapshots.current.moment;
  const members = new Map<string, Member>();
  const numbers = new Int32Array(groups.length);
  let count = 0;
  for (const id of ids) {
    const slot = state.points.ids.find(id, revision);
    if (slot < 0 || groups[slot] === NONE) continue;
    numbers[groups[slot]] ||= ++count;
    members.set(id, { group: numbers[groups[slot]], score: scores[slot] });
  }
  return members;
}
