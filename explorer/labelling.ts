import { request } from './api.ts';
import { button, fill, h, openDialog } from './dom.ts';
import { SetLabelDocument } from './generated/operations.ts';

/** The labels that were given on this page, the latest first. */
const recent: string[] = [];
const listeners = new Set<(label: string | null) => void>();

export function onLabel(listener: (label: string | null) => void): void {
  listeners.add(listener);
}

export async function setLabel(id: string, label: string | null): Promise<void> {
  await request(SetLabelDocument, { id, label });
  if (label !== null && !recent.includes(label)) recent.unshift(label);
  for (const listener of listeners) listener(label);
}

/** Asks for a point's label, and stores it. */
export function askForLabel(id: string, current: string | null): void {
  const input = h('input', {
    value: current ?? recent[0] ?? '',
    required: true,
    ariaLabel: 'Label',
    autocomplete: 'off',
  });
  input.setAttribute('list', 'recent-labels');
  const problem = h('p', { className: 'problem', role: 'alert' });
  const store = (label: string | null) =>
    setLabel(id, label).then(
      () => dialog.close(),
      (error: Error) => fill(problem, error.message),
    );
  const dialog = openDialog(
    `Label ${id}`,
    () => store(input.value.trim()),
    input,
    h('datalist', { id: 'recent-labels' }, ...recent.map((value) => h('option', { value }))),
    problem,
    h(
      'div',
      { className: 'actions' },
      h('button', { className: 'primary' }, 'Save'),
      current !== null && button('Remove the label', () => store(null)),
      button('Cancel', () => dialog.close()),
    ),
  );
  input.select();
}
