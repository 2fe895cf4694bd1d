import { request } from './api.ts';
import { button, fill, h, openDialog } from './dom.ts';
import { CheckDescriptionDocument } from './generated/operations.ts';
import type { Feature, PointRecord } from './records.ts';

const commaSeparated = {
  hint: 'one, two, three',
  read: (text: string) => text.split(',').flatMap((item) => item.trim() || []),
};

/** How each type is typed. What cannot be read is sent as it is, for the server to say what it expected. */
const inputs: Record<string, { hint: string; read(text: string): unknown } | undefined> = {
  text: { hint: 'any words', read: (text) => text },
  category: { hint: 'one value', read: (text) => text },
  set: commaSeparated,
  links: commaSeparated,
  buckets: commaSeparated,
  number: { hint: '12.5', read: (text) => (Number.isFinite(Number(text)) ? Number(text) : text) },
  time: { hint: '2025-03-04T12:00:00Z', read: (text) => text },
  vector: { hint: '0.1, -0.4, …', read: (text) => numbersIn(text) ?? text },
  geo: {
    hint: 'latitude, longitude',
    read(text) {
      const numbers = numbersIn(text);
      return numbers?.length === 2 ? { lat: numbers[0], lon: numbers[1] } : text;
    },
  },
};

function numbersIn(text: string): number[] | undefined {
  const numbers = text.match(/[^\s,[\]]+/g)?.map(Number);
  return numbers?.every(Number.isFinite) ? numbers : undefined;
}

/** Asks for a point's features, and hands them on once the server has accepted them. */
export function askForDescription(features: Feature[], onDescribed: (features: PointRecord['features']) => void): void {
  const fields = features.flatMap(({ name, type }) => {
    const kind = inputs[type];
    return kind ? [{ name, read: kind.read, input: h('input', { placeholder: kind.hint }) }] : [];
  });
  const problem = h('p', { className: 'problem', role: 'alert' });

  async function submit(): Promise<void> {
    const given = fields.filter(({ input }) => input.value.trim());
    if (given.length === 0) return fill(problem, 'Fill in at least one feature.');
    const described = Object.fromEntries(given.map(({ name, read, input }) => [name, read(input.value.trim())]));
    try {
      await request(CheckDescriptionDocument, { features: described });
    } catch (error) {
      return fill(problem, (error as Error).message);
    }
    dialog.close();
    onDescribed(described);
  }

  const dialog = openDialog(
    'Describe a new point',
    submit,
    h(
      'p',
      {},
      fields.length > 0
        ? 'See where it would fall. Nothing is stored.'
        : 'Store a first point: there are no features yet.',
    ),
    ...fields.map(({ name, input }) => h('label', {}, name, input)),
    problem,
    h(
      'div',
      { className: 'actions' },
      h('button', { className: 'primary' }, 'Show neighbors'),
      button('Cancel', () => dialog.close()),
    ),
  );
}
