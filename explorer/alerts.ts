import { request, subscribe } from './api.ts';
import { coalesce } from './coalesce.ts';
import { button, byId, type Child, failure, fill, h, note } from './dom.ts';
import { AlertsDocument, type AlertsSubscription, RecordsDocument } from './generated/operations.ts';
import { onLabel, setLabel } from './labelling.ts';
import { nameplate, type PointRecord, scoreBar } from './records.ts';
import type { StatusMonitor } from './status.ts';

type Alert = AlertsSubscription['alerts']['alerts'][number];

const PAGE = 50;
const MOST_KEPT = 10_000;
const CLEARED = 'ok';

/** The screen on which alerts arrive, the newest first. It goes on listening while another screen is shown. */
export class Alerts {
  readonly #status: StatusMonitor;
  readonly #showPath: (path: string[]) => void;
  readonly #label = h('input', { required: true, placeholder: 'such as fraud', autocomplete: 'off' });
  readonly #minScore = h('input', { type: 'number', min: '0', max: '1', step: '0.01', value: '0.5', required: true });
  readonly #list = h('div', { role: 'log', ariaLabel: 'Alerts' });
  /** By point, the oldest first. */
  readonly #alerts = new Map<string, Alert>();
  #watch: { label: string; stop(): void } | undefined;
  #error: unknown;
  #shown = PAGE;

  constructor(status: StatusMonitor, showPath: (path: string[]) => void) {
    this.#status = status;
    this.#showPath = showPath;
    const form = h(
      'form',
      {},
      h('label', {}, 'Within reach of the label', this.#label),
      h('label', {}, 'Least score', this.#minScore),
      h('button', { className: 'primary' }, 'Watch'),
    );
    form.onsubmit = (event) => {
      event.preventDefault();
      this.#start();
    };
    byId('alerts').append(form, this.#list);
    onLabel((label) => {
      if (label === null || this.#watch || !status.live) return this.render();
      this.#label.value = label;
      this.#start();
    });
  }

  readonly render = coalesce(async () => {
    const count = this.#alerts.size;
    byId('to-alerts').textContent =
      count > 0 ? `Alerts (${count.toLocaleString('en')}${count < MOST_KEPT ? '' : '+'})` : 'Alerts';
    if (!byId('alerts').hidden)
      fill(this.#list, ...(await this.#view().catch((error) => [failure(error, this.render)])));
  });

  readonly #start = () => {
    this.#watch?.stop();
    this.#alerts.clear();
    this.#error = undefined;
    this.#shown = PAGE;
    // The socket sends these again after a lost connection, so the cursor is kept in them.
    const variables = {
      label: this.#label.value.trim(),
      minScore: this.#minScore.valueAsNumber,
      after: null as string | null,
    };
    const receive = ({ alerts: { cursor, alerts } }: AlertsSubscription) => {
      variables.after = cursor;
      for (const alert of alerts) {
        this.#alerts.delete(alert.point);
        this.#alerts.set(alert.point, alert);
      }
      for (const point of this.#alerts.keys()) if (this.#alerts.size <= MOST_KEPT || !this.#alerts.delete(point)) break;
      this.render();
    };
    this.#watch = { label: variables.label, stop: subscribe(AlertsDocument, variables, receive, this.#fail) };
    this.render();
  };

  readonly #fail = (error: unknown) => {
    this.#error = error;
    this.render();
  };

  async #view(): Promise<Child[]> {
    if (!this.#status.live)
      return [note('The live graph is off', 'Start the server without --no-live-graph to get alerts.')];
    if (!this.#watch) return [note('No label is watched', 'Name one above, or label a point under Explore.')];
    const { label } = this.#watch;
    const problem = this.#error !== undefined && failure(this.#error, this.#start);
    const alerts = [...this.#alerts.values()].slice(-this.#shown).reverse();
    if (alerts.length === 0)
      return [problem || note(`Nothing is within reach of ${label}`, 'Points appear here as soon as they are.')];
    const ids = [...new Set(alerts.flatMap(({ path }) => path))];
    const { pointsById } = await request(RecordsDocument, { ids });
    const records = new Map(ids.map((id, i) => [id, pointsById[i]]));
    const more = () => {
      this.#shown += PAGE;
      this.render();
    };
    return [
      problem,
      h('ol', {}, ...alerts.map((alert) => this.#row(alert, records, label))),
      this.#alerts.size > this.#shown && button('Show more', more, 'link'),
    ];
  }

  #row({ point, score, path }: Alert, records: Map<string, PointRecord | null>, label: string): HTMLElement {
    const plate = (id: string) => {
      const record = records.get(id);
      return record
        ? nameplate(record, this.#status.current.features)
        : h('span', { className: 'quiet' }, `${id} (deleted)`);
    };
    const record = records.get(point);
    const verdict = (as: string) => button(`Label ${as}`, () => setLabel(point, as).catch(this.#fail));
    const steps = path.slice(1).map((id) => h('li', {}, plate(id)));
    return h(
      'li',
      { className: 'alert' },
      h('h2', {}, plate(point)),
      scoreBar(score),
      h('ol', { className: 'path', ariaLabel: 'Path' }, ...steps),
      h(
        'div',
        { className: 'actions' },
        button('Show the path', () => this.#showPath(path), 'link'),
        record?.label === null ? verdict(label) : record && h('span', { className: 'chip' }, record.label),
        record?.label === null && label !== CLEARED && verdict(CLEARED),
      ),
    );
  }
}
