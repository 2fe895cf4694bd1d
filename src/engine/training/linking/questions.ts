import type { Scorer } from '../../scoring/scorer.ts';
import type { Workbench } from '../workbench.ts';
import { assign } from './assignment.ts';
import { gatherStudy } from './study.ts';

/**
 * The pairs to ask about where a point has one partner in each source, by slot: the links that only just pass or miss
 * the threshold, or only just beat a rival. A pair that scores near 0.5 but is far behind another decides nothing.
 */
export async function linkQuestions(bench: Workbench, scorer: Scorer, count: number): Promise<[number, number][]> {
  const { generation } = bench;
  const study = gatherStudy(bench);
  const odds = new Float32Array(study.rows);
  const pairs: [number, number][] = [];
  for (const { anchor, others } of study.fans) {
    bench.report('looking for uncertain pairs', pairs.length / study.rows);
    scorer.add(generation.subjectOf(anchor), generation.subjectsOf(others), others.length);
    const scores = await scorer.run();
    for (const [at, other] of others.entries()) odds[pairs.push([anchor, other]) - 1] = -Math.log(1 / scores[at] - 1);
  }
  const { order, linked, margins } = assign(study, odds, null);
  const certaintyOf = (row: number) => Math.min(Math.abs(odds[row]), odds[row] > 0 ? Math.abs(margins[row]) : Infinity);
  return order
    .filter((row) => linked[row] && !study.answers.has(row))
    .sort((a, b) => certaintyOf(a) - certaintyOf(b))
    .slice(0, count)
    .map((row) => pairs[row]);
}
