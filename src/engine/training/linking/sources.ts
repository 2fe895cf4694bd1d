// What linking settles from the sources alone, before any point is indexed.
import type { Draft } from '../../epoch/epoch-data.ts';
import { findValue } from '../../points/record.ts';
import { sourceIn } from '../../points/source.ts';
import type { Corpus } from '../corpus.ts';
import { sampleOf } from '../drafts.ts';
import { isDistinctive } from '../matching/census.ts';

/** A source with few points is wholly in the sample, however large the others are. */
const SMALL_SOURCE = 10_000;
const MOST_ADDED = 30_000;
/** The shares of a feature that many things agree in, and of one that can hardly find a link. */
const [COMMON_SHARE, LEAST_SHARE] = [1 / 4, 1 / 16];

/** Each source's points, in the order of `slots`. */
export function groupBySource({ config, catalog, table }: Corpus, slots: Uint32Array): Map<number, number[]> {
  const number = config.link && catalog.named(config.link.source)?.number;
  const groups = new Map<number, number[]>();
  for (const slot of slots) {
    const source = sourceIn(table.memoryOf(slot), table.startOf(slot), number);
    const group = groups.get(source);
    if (group) group.push(slot);
    else groups.set(source, [slot]);
  }
  return groups;
}

/** The points to index, and the draft with shares that let the features which can find a link do so. */
export function prepareLinking(corpus: Corpus, draft: Draft): { draft: Draft; slots: Uint32Array } {
  const { catalog, table, config } = corpus;
  const groups = [...groupBySource(corpus, corpus.slots).values()];
  const most = Math.min(SMALL_SOURCE, Math.ceil(MOST_ADDED / groups.length));
  const sampled = new Set([...sampleOf(corpus), ...groups.flatMap((group) => group.slice(0, most))]);
  const features = draft.features.map((fitted, index) => {
    const feature = catalog.named(fitted.name);
    if (!feature || feature.share !== undefined || !config.embedding.normalize) return fitted;
    const has = (slot: number) => findValue(table.memoryOf(slot), table.startOf(slot), feature.number) >= 0;
    const oneSided = groups.length > 1 && groups.filter((group) => group.some(has)).length < 2;
    const field = draft.evidence.fields[index];
    const share = oneSided || field.role === 'incidental' ? LEAST_SHARE : isDistinctive(field) ? 1 : COMMON_SHARE;
    return { ...fitted, share };
  });
  return { draft: { ...draft, features }, slots: corpus.slots.filter((slot) => sampled.has(slot)) };
}
