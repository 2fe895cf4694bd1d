import { request } from './api.ts';
import type { Comparison } from './comparison.ts';
import { type Child, h } from './dom.ts';
import { type EpochFactsFragment, RetrainDocument, ScoresDocument } from './generated/operations.ts';
import { nameplate, scoreBar } from './records.ts';
import type { Status } from './status.ts';

export interface Reviewed {
  pair: [string, string];
  comparison: Comparison;
  /** Null for a pair that was skipped. */
  similar: boolean | null;
}

const interval = (estimate: EpochFactsFragment['recall']) =>
  estimate ? `${Math.floor(100 * estimate.low)}–${Math.ceil(100 * estimate.high)}%` : 'cannot tell yet';

const measures: [name: string, read: (epoch: EpochFactsFragment) => string | undefined][] = [
  ['epoch', ({ number }) => String(number)],
  ['model', ({ model }) => model],
  ['precision', ({ precision }) => interval(precision)],
  ['recall', ({ recall }) => interval(recall)],
  ['AUC', ({ auc }) => auc?.toFixed(3)],
  ['calibration error', ({ calibrationError }) => calibrationError?.toFixed(3)],
];

const row = (cell: 'th' | 'td', ...cells: Child[]) => h('tr', {}, ...cells.map((content) => h(cell, {}, content)));

/** Fits a new epoch, and reports how the model and the scores of the reviewed pairs moved. */
export async function retrain(reviewed: Reviewed[], { epoch: before, features }: Status): Promise<HTMLElement> {
  const { refresh: after } = await request(RetrainDocument, {});
  const pairs = reviewed.map(({ pair: [a, b] }) => ({ a: { id: a }, b: { id: b } }));
  const { similarities } = await request(ScoresDocument, { pairs });

  const changes = measures.map(([name, read]) =>
    h('div', {}, h('dt', {}, name), h('dd', {}, `${read(before) ?? 'none'} → ${read(after) ?? 'none'}`)),
  );
  const rows = reviewed.map(({ comparison: { a, b, score }, similar }, i) => {
    const now = similarities[i];
    const verdict = similar === null ? 'skipped' : similar ? 'same' : 'different';
    const names = [a, b].map((record) => nameplate(record, features));
    return row('td', ...names, verdict, scoreBar(score), now === null ? 'deleted' : scoreBar(now));
  });
  return h(
    'div',
    { className: 'card outcome' },
    h('h3', {}, 'What changed'),
    h('dl', {}, ...changes),
    ...after.notes.map((text) => h('p', { className: 'quiet' }, text)),
    rows.length > 0 && h('table', {}, row('th', 'pair', '', 'you said', 'before', 'after'), ...rows),
  );
}
