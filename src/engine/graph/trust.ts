import type { Trust } from '../analytics/changes/delta.ts';
import type { Snapshot } from '../state/snapshots.ts';
import type { Views } from '../views/view.ts';

/** An epoch is outgrown by this many times its points, and a few more. A new one has fallen due well before that. */
const [OUTGROWN, FEW_POINTS] = [1.5, 200];

/** What a snapshot's scores are good for. */
export function trustIn({ state, shard }: Views, { generation, catalog, size }: Snapshot): Trust {
  const { summary, duplicateModel } = generation.shared.epoch;
  const refits = state.config.refresh === 'auto';
  const scores = duplicateModel ? 'classes' : refits && summary.points === 0 ? 'provisional' : 'matches';
  if (!refits || size * shard.count <= OUTGROWN * summary.points + FEW_POINTS) return { scores, outgrown: null };
  const rules = catalog.features.flatMap(({ ifSame, ifNear }) => [ifSame, ifNear ?? generation.shared.epoch.ifNear]);
  return { scores, outgrown: { rules: [...new Set(rules.filter((score) => score !== undefined))] } };
}
