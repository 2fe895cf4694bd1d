import { Matches } from '../index/sparse-index.ts';
import { range } from '../learners/examples.ts';
import type { Supervision } from './supervision.ts';
import type { Workbench } from './workbench.ts';

const MOST_ANCHORS = 600;
const FEWEST_ANCHORS = 30;
/** With more features than this, searching on each alone would take too long. */
const MOST_FEATURES = 32;
const [LEAST_BOOST, MOST_BOOST] = [1 / 8, 8];
/** No dot product of normalised embeddings reaches this. */
const UNREACHABLE = 0xffff;

/** The points that could be one point's candidates under any shares, the similar ones first. */
interface Pool {
  similar: number;
  /** For each part, its term of the overlap with each point. */
  overlaps: Float32Array[];
}

function gatherPools(bench: Workbench, supervision: Supervision, limit: number): Pool[] {
  const { corpus, generation, parts } = bench;
  const floors = new Uint16Array(Math.ceil(corpus.moment.slots / 64) * 64).fill(UNREACHABLE);
  const matches = new Matches();
  const featureCount = parts.filter(({ share }) => share > 0).length;
  const anchors = supervision.anchors
    .filter((slot) => supervision.kind === 'class' || supervision.isResolved(slot))
    .slice(0, Math.min(MOST_ANCHORS, (5 * MOST_ANCHORS) / featureCount));
  return anchors.flatMap((anchor, done) => {
    bench.report('fitting shares', done / anchors.length);
    const alone = parts.flatMap((part) =>
      part.share > 0
        ? bench.candidates(
            anchor,
            limit,
            parts.map((other) => Number(other === part)),
          )
        : [],
    );
    const members = [...new Set([...supervision.partners(anchor), ...bench.candidates(anchor, limit), ...alone])];
    const similar = members.filter((slot) => supervision.similar(anchor, slot));
    if (similar.length === 0) return [];
    const ordered = [...similar, ...members.filter((slot) => !supervision.similar(anchor, slot))];
    const places = new Map(ordered.map((slot, place) => [slot, place]));
    const [id, values] = [corpus.table.idOf(anchor), corpus.valuesOf(anchor)];
    for (const slot of ordered) floors[slot] = 0;
    const overlaps = parts.map((part) => {
      const dots = new Float32Array(ordered.length);
      generation.index.reach(generation.embedder.alone(id, values, part), floors, matches);
      for (let i = 0; i < matches.count; i++) dots[places.get(matches.slots[i]) ?? -1] = matches.dots[i];
      return dots;
    });
    for (const slot of ordered) floors[slot] = UNREACHABLE;
    return [{ similar: similar.length, overlaps }];
  });
}

/** How many similar points are among the candidates, the early ones counting for more. */
function gainOf({ similar, overlaps }: Pool, boosts: readonly number[], limit: number): number {
  const totals = new Float64Array(overlaps[0].length);
  for (const [part, dots] of overlaps.entries()) {
    const boost = boosts[part];
    for (let i = 0; i < totals.length; i++) totals[i] += boost * dots[i];
  }
  let gain = 0;
  for (let point = 0; point < similar; point++) {
    let rank = 0;
    for (let i = 0; i < totals.length && rank <= limit; i++) if (totals[i] >= totals[point]) rank++;
    if (rank <= limit && totals[point] > 0) gain += 1 / (1 + (4 * rank) / limit);
  }
  return gain;
}

/**
 * What to multiply each part's share by, so that more similar points become candidates. A share moves only on a gain
 * that chance would not explain, and a configured one never does. Null when none moved.
 */
export function fitBoosts(bench: Workbench, supervision: Supervision): number[] | null {
  const { parts, corpus } = bench;
  const limit = corpus.config.graph.candidates;
  const features = range(parts.length).filter((index) => parts[index].share > 0);
  // A meaning always has a share, which is the user's only if its text has one.
  const free = features.filter((index) => {
    const { feature } = parts[index];
    return (feature?.meaningOf ? corpus.catalog.named(feature.meaningOf) : feature)?.share === undefined;
  });
  if (features.length < 2 || features.length > MOST_FEATURES || free.length === 0) return null;
  if (!corpus.config.embedding.normalize || bench.slots.length <= limit) return null;
  const pools = gatherPools(bench, supervision, limit);
  if (pools.length < FEWEST_ANCHORS) return null;

  let boosts = parts.map(() => 1);
  let gains = pools.map((pool) => gainOf(pool, boosts, limit));
  for (let round = 0, moved = true; round < 3 && moved; round++) {
    moved = false;
    for (const factor of [2, 1 / 2]) {
      for (const index of free) {
        bench.report('fitting shares', 1);
        const tried = boosts.with(index, boosts[index] * factor);
        if (tried[index] < LEAST_BOOST || tried[index] > MOST_BOOST) continue;
        const next = pools.map((pool) => gainOf(pool, tried, limit));
        const changes = next.map((gain, at) => gain - gains[at]);
        const total = changes.reduce((sum, change) => sum + change);
        const worthwhile = 0.002 * gains.reduce((sum, gain) => sum + gain);
        if (total <= Math.max(worthwhile, 2 * Math.hypot(...changes))) continue;
        [boosts, gains, moved] = [tried, next, true];
      }
    }
  }
  return boosts.some((boost) => boost !== 1) ? boosts : null;
}
