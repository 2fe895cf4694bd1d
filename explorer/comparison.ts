import { request } from './api.ts';
import { h } from './dom.ts';
import { ExplainDocument, type ExplainQuery } from './generated/operations.ts';
import { type Feature, featureOf, nameplate, type PointRecord, valueView } from './records.ts';

type Contribution = NonNullable<ExplainQuery['explanations'][number]>[number];

export interface Comparison {
  a: PointRecord;
  b: PointRecord;
  score: number;
  contributions: Contribution[];
}

const refOf = ({ id, features }: PointRecord) => (id === null ? { features } : { id });

/** Null when one of the two has been deleted. */
export async function compare(a: PointRecord, b: PointRecord): Promise<Comparison | null> {
  const { similarities, explanations } = await request(ExplainDocument, { pair: { a: refOf(a), b: refOf(b) } });
  const [score, contributions] = [similarities[0], explanations[0]];
  return score === null || contributions === null ? null : { a, b, score, contributions };
}

function effectView({ effect }: Contribution): HTMLElement {
  return h(
    'span',
    {
      className: effect < 0 ? 'score against' : 'score',
      title: 'How much higher the score is with this feature than without it',
      variables: { '--share': String(Math.abs(effect)) },
    },
    `${effect <= -0.005 ? '−' : '+'}${Math.abs(effect).toFixed(2)}`,
  );
}

/** The two records side by side, the feature that moved the score most first. */
export function comparisonView({ a, b, score, contributions }: Comparison, features: Feature[]): HTMLElement {
  const place = ({ name }: Feature) => {
    const index = contributions.findIndex(({ feature }) => feature === name);
    return index < 0 ? contributions.length : index;
  };
  const rows = features
    .filter(({ name }) => featureOf(a, name) != null || featureOf(b, name) != null)
    .sort((one, other) => place(one) - place(other))
    .map((feature) => {
      const contribution: Contribution | undefined = contributions[place(feature)];
      const shared = contribution?.shared ?? [];
      return h(
        'section',
        {},
        h('h3', {}, feature.name, contribution && effectView(contribution)),
        h('div', { className: 'sides' }, valueView(a, feature, shared), valueView(b, feature, shared)),
        feature.type === 'text' && shared.length > 0 && h('p', { className: 'quiet' }, `shared: ${shared.join(', ')}`),
      );
    });
  const heading = (record: PointRecord) =>
    h('div', {}, nameplate(record, features), record.label && h('p', { className: 'quiet' }, record.label));
  return h(
    'div',
    { className: 'comparison' },
    h('p', { className: 'verdict' }, h('strong', {}, score.toFixed(2)), ' similarity'),
    h('div', { className: 'sides heads' }, heading(a), heading(b)),
    ...rows,
  );
}
