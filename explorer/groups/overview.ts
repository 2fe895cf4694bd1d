import { request } from '../api.ts';
import { h } from '../dom.ts';
import { EffectsDocument, type SurveyQuery } from '../generated/operations.ts';

export type Survey = SurveyQuery['duplicateSurvey'];

const MOST_COLUMNS = 8;
const whole = (value: number) => value.toLocaleString('en');

/** How many rows have their best score in each bin. A bar's height is the root of its count, so that small ones show. */
export function histogramView({ histogram, threshold }: Survey, size: number): HTMLElement {
  const [most, width] = [Math.max(1, ...histogram), 1 / histogram.length];
  const from = Math.floor(threshold / 2 / width);
  const bars = histogram.slice(from).map((count, at) => {
    const low = (from + at) * width;
    const title = `${whole(count)} from ${low.toFixed(2)} to ${(low + width).toFixed(2)}`;
    const className = low + width / 2 > threshold ? 'above' : '';
    const bar = h('span', { className: 'bar', variables: { '--share': String(Math.sqrt(count / most)) } });
    return h(
      'li',
      { className, title },
      count > 0 && h('span', {}, whole(count)),
      bar,
      h('span', {}, low.toFixed(2).slice(1)),
    );
  });
  const rest = size - histogram.reduce((sum, count) => sum + count, 0);
  return h(
    'section',
    { className: 'card', ariaLabel: 'Scores' },
    h('h3', {}, 'Rows by their best score'),
    h('ol', { className: 'histogram' }, ...bars),
    h(
      'p',
      { className: 'quiet' },
      `Groups form above ${threshold}. Rows that are like no other, and not shown: ${whole(rest)}.`,
    ),
  );
}

const logit = (score: number) => -Math.log(1 / Math.min(Math.max(score, 1e-6), 1 - 1e-6) - 1);

/** Each column's share of what the grouped pairs would lose without it, in log odds, since sure scores hardly move. */
export async function contributionsView({ pairs }: Survey): Promise<HTMLElement> {
  const asked = pairs.map(({ source, target }) => ({ a: { id: source }, b: { id: target } }));
  const { similarities, explanations } = await request(EffectsDocument, { pairs: asked });
  const sums = new Map<string, number>();
  for (const [at, score] of similarities.entries()) {
    for (const { feature, effect } of explanations[at] ?? []) {
      if (score !== null) sums.set(feature, (sums.get(feature) ?? 0) + logit(score) - logit(score - effect));
    }
  }
  const total = [...sums.values()].reduce((sum, own) => sum + Math.abs(own), 0) || 1;
  const rows = [...sums]
    .sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
    .slice(0, MOST_COLUMNS)
    .map(([feature, sum]) => {
      const [share, className] = [Math.abs(sum) / total, sum < 0 ? 'score against' : 'score'];
      const text = `${sum < 0 && share >= 0.005 ? '−' : ''}${Math.round(100 * share)}%`;
      const bar = h('span', { className, variables: { '--share': String(share) } }, text);
      return h('div', {}, h('dt', { className: 'title' }, feature), h('dd', {}, bar));
    });
  return h(
    'section',
    { className: 'card', ariaLabel: 'Columns' },
    h('h3', {}, 'What each column contributes'),
    rows.length > 0
      ? h('dl', { className: 'contributions' }, ...rows)
      : h('p', { className: 'quiet' }, 'No pair is grouped.'),
  );
}
