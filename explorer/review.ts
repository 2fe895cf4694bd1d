import { ApiError, request } from './api.ts';
import { type Comparison, compare, comparisonView } from './comparison.ts';
import { button, byId, type Child, failure, fill, h, note } from './dom.ts';
import { JudgeDocument, RecordsDocument, UncertainPairsDocument } from './generated/operations.ts';
import { type Reviewed, retrain } from './retraining.ts';
import type { StatusMonitor } from './status.ts';
import { askForToken } from './token.ts';

const BATCH = 20;

type Pair = [string, string];
const keyOf = (pair: Pair) => JSON.stringify(pair.toSorted());

/** Steps through the pairs that the model is least sure of. */
export class Review {
  readonly #status: StatusMonitor;
  readonly #element = byId('review');
  readonly #card = h('section', { className: 'card', ariaLabel: 'Pair' });
  readonly #problem = h('div');
  readonly #tally = h('span', { className: 'quiet', role: 'status' });
  readonly #outcome = h('section', { ariaLabel: 'What changed' });
  readonly #skipped = new Set<string>();
  #reviewed: Reviewed[] = [];
  #queue: Pair[] = [];
  #current: { pair: Pair; comparison: Comparison } | undefined;
  #busy = false;

  constructor(status: StatusMonitor) {
    this.#status = status;
    const commands: [key: string, name: string, run: () => Promise<void>][] = [
      ['s', 'Same', () => this.#decide(true)],
      ['d', 'Different', () => this.#decide(false)],
      ['k', 'Skip', () => this.#decide(null)],
      ['u', 'Undo', () => this.#undo()],
      ['r', 'Retrain', () => this.#retrain()],
    ];
    const buttons = commands.map(([key, name, run]) =>
      button(h('span', {}, h('kbd', {}, key.toUpperCase()), name), () => this.#act(run), name.toLowerCase()),
    );
    this.#element.append(
      h('h2', {}, 'Are these the same?', this.#tally),
      h('div', { className: 'actions' }, ...buttons),
      this.#problem,
      this.#outcome,
      this.#card,
    );
    addEventListener('keydown', ({ key, ctrlKey, metaKey, altKey, repeat }) => {
      if (this.#element.hidden || ctrlKey || metaKey || altKey || repeat || document.querySelector('dialog')) return;
      buttons[commands.findIndex(([own]) => own === key.toLowerCase())]?.click();
    });
  }

  open(): void {
    if (!this.#current) void this.#act(() => this.#advance());
  }

  /** One thing at a time, so that a key never judges a pair that has not been on screen. */
  async #act(action: () => Promise<void>): Promise<void> {
    if (this.#busy) return;
    this.#busy = true;
    this.#element.ariaBusy = 'true';
    fill(this.#problem);
    try {
      await action();
    } catch (error) {
      this.#problem.replaceChildren(this.#explain(error, action));
    }
    const judged = this.#reviewed.filter(({ similar }) => similar !== null).length;
    fill(this.#tally, judged > 0 && `${judged} judged since the last training`);
    this.#busy = false;
    this.#element.ariaBusy = 'false';
  }

  #explain(error: unknown, action: () => Promise<void>): HTMLElement {
    if (error instanceof ApiError && error.code === 'FORBIDDEN') {
      return failure('This token can only read. Try again with the write token.', () =>
        askForToken().then(() => this.#act(action)),
      );
    }
    return failure(error, () => this.#act(this.#current ? action : () => this.#advance()));
  }

  #show(...children: Child[]): void {
    fill(this.#card, ...children);
  }

  async #advance(): Promise<void> {
    this.#current = undefined;
    if (this.#queue.length === 0) {
      this.#show(note('Looking for uncertain pairs…'));
      const { uncertainPairs } = await request(UncertainPairsDocument, { first: BATCH + this.#skipped.size });
      this.#queue = uncertainPairs
        .map(({ source, target }): Pair => [source, target])
        .filter((pair) => !this.#skipped.has(keyOf(pair)));
    }
    const pair = this.#queue.shift();
    if (!pair) return this.#show(note('Nothing is left to review', 'Retrain, or come back after more points arrive.'));

    const [a, b] = (await request(RecordsDocument, { ids: pair })).pointsById;
    const comparison = a && b && (await compare(a, b));
    if (!comparison) return this.#advance();
    this.#current = { pair, comparison };
    this.#show(comparisonView(comparison, this.#status.current.features));
  }

  async #decide(similar: boolean | null): Promise<void> {
    if (!this.#current) return;
    const { pair, comparison } = this.#current;
    if (similar === null) this.#skipped.add(keyOf(pair));
    else await request(JudgeDocument, { a: pair[0], b: pair[1], similar });
    this.#reviewed.push({ pair, comparison, similar });
    fill(this.#outcome);
    await this.#advance();
  }

  async #undo(): Promise<void> {
    const last = this.#reviewed.at(-1);
    if (!last) return;
    if (last.similar !== null) await request(JudgeDocument, { a: last.pair[0], b: last.pair[1], similar: null });
    this.#reviewed.pop();
    this.#skipped.delete(keyOf(last.pair));
    this.#queue.unshift(last.pair, ...(this.#current ? [this.#current.pair] : []));
    await this.#advance();
  }

  async #retrain(): Promise<void> {
    fill(this.#outcome, note('Retraining…', 'The graph goes on serving. The strip below shows the progress.'));
    try {
      fill(this.#outcome, await retrain(this.#reviewed, this.#status.current));
    } catch (error) {
      fill(this.#outcome);
      throw error;
    }
    this.#reviewed = [];
    this.#queue = [];
    await this.#advance();
  }
}
