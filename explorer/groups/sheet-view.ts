import { button, type Child, h } from '../dom.ts';
import { type Feature, featureOf, scoreBar } from '../records.ts';
import { markedValue } from './differences.ts';
import type { Survey } from './overview.ts';
import type { Row, Sheet } from './sheet.ts';
import type { Verdicts } from './verdicts.ts';

export interface SheetContext {
  features: Feature[];
  survey: Pick<Survey, 'source' | 'oneOfEach'>;
  verdicts: Verdicts;
  /** The row that every other on screen can be judged against. */
  picked: Row | null;
  pick(row: Row | null): void;
  act(change: () => Promise<void>): void;
}

function actionsFor(row: Row, sheet: Sheet, { survey, verdicts, picked, act }: SheetContext): Child[] {
  if (picked?.id === row.id) return [];
  if (picked) {
    const said = verdicts.of(picked.id, row.id);
    const same = button('Same', () => act(() => verdicts.join(picked, row)), 'same');
    const different = button('Different', () => act(() => verdicts.separate(picked, row)), 'different');
    [same.ariaPressed, different.ariaPressed] = [String(said === true), String(said === false)];
    return [same, different];
  }
  if (!sheet.members.includes(row)) {
    const sourceOf = (own: Row) => survey.source !== null && featureOf(own, survey.source);
    const others = sheet.members.filter((member) => !survey.oneOfEach || sourceOf(member) !== sourceOf(row));
    const closest = others.find(({ id }) => row.neighbors.some(({ point }) => point.id === id));
    const join = () => act(() => verdicts.join(closest ?? others[0] ?? sheet.members[0], row));
    const replaces = others.length > 0 && others.length < sheet.members.length;
    const name = replaces ? 'Link instead' : row.cluster && !survey.oneOfEach ? `Join its ${row.cluster.size}` : 'Join';
    return [button(name, join, 'same')];
  }
  async function takeOut(): Promise<void> {
    await verdicts.takeOut(row);
    sheet.leave(row);
  }
  return [sheet.members.length > 1 && button('Take out', () => act(takeOut), 'different')];
}

function isConfirmed({ members: [first, ...others], nearby }: Sheet, verdicts: Verdicts): boolean {
  return (
    others.every(({ id }) => verdicts.of(first.id, id)) && nearby.every(({ id }) => verdicts.of(first.id, id) === false)
  );
}

/** A group as a table: its members, their merged record, and the rows that are near it. */
export function sheetView(sheet: Sheet, context: SheetContext): HTMLElement | null {
  const { members, nearby, record, rows } = sheet;
  if (members.length === 0) return null;
  const { survey, verdicts, picked } = context;
  const features = context.features.filter(({ name }) => rows.some((row) => featureOf(row, name) != null));

  function rowView(row: Row): HTMLElement {
    const score = sheet.scoreOf(row);
    const among = members.includes(row) ? (members.length > 1 ? members : rows.slice(0, 2)) : [...members, row];
    const isPicked = picked?.id === row.id;
    const pick = button(row.id, () => context.pick(isPicked ? null : row), 'pick');
    Object.assign(pick, { ariaPressed: String(isPicked), title: 'Judge other rows against this one' });
    return h(
      'tr',
      { className: isPicked ? 'picked' : '' },
      h('th', { scope: 'row' }, pick),
      ...features.map((feature) =>
        h('td', {}, ...markedValue(row, feature, feature.name === survey.source ? [] : among)),
      ),
      h(
        'td',
        { className: 'verdicts' },
        h('div', {}, score !== undefined && scoreBar(score), ...actionsFor(row, sheet, context)),
      ),
    );
  }

  const size = members[0].cluster?.size ?? 1;
  const hidden = size > members.length ? `, of which ${members.length} are shown` : '';
  const merged = record && { id: null, label: null, features: record };
  const width = features.length + 2;
  return h(
    'section',
    { className: 'card sheet' },
    h(
      'h3',
      {},
      size > 1 ? `A group of ${size.toLocaleString('en')}${hidden}` : 'Not grouped',
      isConfirmed(sheet, verdicts)
        ? h('span', { className: 'same' }, '✓ Confirmed')
        : button('This is right', () => context.act(() => verdicts.confirm(members, nearby))),
    ),
    h(
      'div',
      { className: 'scroller' },
      h(
        'table',
        {},
        h(
          'thead',
          {},
          h(
            'tr',
            {},
            ...['id', ...features.map(({ name }) => name)].map((name) => h('th', {}, name)),
            h('th', { className: 'verdicts' }, 'score'),
          ),
        ),
        h('tbody', { className: 'members' }, ...members.map(rowView)),
        merged &&
          h(
            'tbody',
            { className: 'merged' },
            h(
              'tr',
              {},
              h('th', { scope: 'row' }, 'merged'),
              ...features.map((feature) =>
                h('td', {}, ...(feature.name === survey.source ? [] : markedValue(merged, feature, []))),
              ),
              h('td', { className: 'verdicts' }),
            ),
          ),
        nearby.length > 0 &&
          h(
            'tbody',
            { className: 'nearby' },
            h('tr', {}, h('td', { colSpan: width, className: 'divider' }, 'Near, but apart')),
            ...nearby.map(rowView),
          ),
      ),
    ),
  );
}
