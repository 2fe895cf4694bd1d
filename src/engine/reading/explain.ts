import { weightOf } from '../embedding/idf-table.ts';
import type { Part } from '../embedding/part.ts';
import type { Contribution } from '../engine.ts';
import type { Generation, Target } from '../epoch/generation.ts';
import { compareIds } from '../hash.ts';
import { findValue, readId, readValues, withoutValue } from '../points/record.ts';
import type { Scorer } from '../scoring/scorer.ts';
import type { Subject } from '../scoring/subjects.ts';

const MOST_SHARED = 5;

const nameOf = ({ name, feature }: Part) => (feature?.meaningOf ? `${feature.meaningOf} (meaning)` : name);

/** Scores the pair again without each feature that either point has. The largest effect, up or down, comes first. */
export async function explainPair(generation: Generation, scorer: Scorer, pair: Target[]): Promise<Contribution[]> {
  const subjects = pair.map((target) => generation.subjectOf(target));
  const has = (number: number) => subjects.some(({ record, recordAt }) => findValue(record, recordAt, number) >= 0);
  const parts = generation.parts.flatMap((part) =>
    part.feature && has(part.feature.number) ? [{ part, number: part.feature.number }] : [],
  );
  scorer.add(subjects[0], [subjects[1]], 1);
  for (const { number } of parts) {
    const [a, b] = subjects.map(({ record, recordAt }) => generation.subjectOf(withoutValue(record, recordAt, number)));
    scorer.add(a, [b], 1);
  }
  const [whole, ...masked] = await scorer.run();
  const sharedIn = sharedTerms(generation, subjects);
  return parts
    .map(({ part }, i) => ({ feature: nameOf(part), effect: whole - masked[i], shared: sharedIn(part) }))
    .sort((a, b) => Math.abs(b.effect) - Math.abs(a.effect) || compareIds(a.feature, b.feature));
}

function sharedTerms(generation: Generation, subjects: Subject[]): (part: Part) => string[] {
  const [idA, idB] = subjects.map(({ record, recordAt }) => readId(record, recordAt));
  const values = subjects.map(({ record, recordAt }) => readValues(record, recordAt, generation.catalog));
  const rarity = (term: number) => weightOf(generation.shared.epoch.termRarities, term);
  return ({ comparer, valueIn }) => {
    const [a, b] = values.map(valueIn);
    if (a === undefined || b === undefined) return [];
    return (comparer.shared?.(a, b, idA, idB) ?? [])
      .sort(([textA, termA], [textB, termB]) => rarity(termB) - rarity(termA) || compareIds(textA, textB))
      .slice(0, MOST_SHARED)
      .map(([text]) => text);
  };
}
