import type { Evidence } from '../../evidence/field.ts';
import { type MatchWeights, Weigher } from '../../evidence/weights.ts';
import type { Workbench } from '../workbench.ts';
import { FieldComparer } from './compared-pairs.ts';
import { correct } from './corrections.ts';
import { presumeEntities } from './entities.ts';
import { chooseQuestions } from './questions.ts';
import { CandidateSearch } from './search.ts';

const MOST_ANCHORS = 10_000;

/**
 * The pairs to ask about under the label-free model, by slot. The judgements are applied to its `plain` weights afresh,
 * so the questions follow each answer at once, before any refresh.
 */
export function questionsFor(
  bench: Workbench,
  { fields }: Evidence,
  plain: MatchWeights,
  count: number,
): [number, number][] {
  const { corpus, slots, generation, report } = bench;
  const search = new CandidateSearch(bench, fields, MOST_ANCHORS);
  const { pairs: candidates, answers } = search;
  const comparer = new FieldComparer(corpus, slots, generation.shared.epoch, report);
  search.searchAll(null);
  let verdicts = comparer.compare(candidates);
  const model = correct(plain, verdicts, answers);
  const group = () => {
    const odds = new Weigher(model).rankAll(verdicts, candidates.rows);
    return { candidates, answers, odds, entities: presumeEntities(slots.length, candidates, odds, answers) };
  };
  search.widen(group().entities);
  verdicts = comparer.compare(candidates, verdicts);
  return chooseQuestions(group(), verdicts, model, count).map((row) => [
    slots[candidates.a[row]],
    slots[candidates.b[row]],
  ]);
}
