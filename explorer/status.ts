import { request } from './api.ts';
import { byId, fill, h } from './dom.ts';
import { StatusDocument, type StatusQuery } from './generated/operations.ts';

export type Status = StatusQuery['graph'];

const POLL_MS = 1_000;
const RATE_SAMPLES = 5;

const whole = (value: number) => Math.round(value).toLocaleString('en');
const rate = (value: number) => (Math.abs(value) < 10 ? String(Number(value.toFixed(1))) : whole(value));

function render(status: Status, earlier: Status, seconds: number): void {
  const { size, revision, backlog, epoch, kernel, fitting, rebuilding } = status;
  const perSecond = (change: number) => (seconds > 0 ? change / seconds : 0);
  const progress = (name: string, { stage, fraction }: NonNullable<Status['fitting']>) => [
    name,
    `${stage} ${whole(fraction * 100)}%`,
  ];
  const facts = [
    ['points', whole(size)],
    ['writes/s', rate(perSecond(Math.max(0, revision - earlier.revision)))],
    ['net points/s', rate(perSecond(size - earlier.size))],
    ['backlog', backlog === null ? 'no live graph' : whole(backlog)],
    ['epoch', String(epoch.number)],
    ['model', epoch.model],
    ['AUC', epoch.auc?.toFixed(3) ?? 'not measured'],
    ['kernel', kernel],
    ...(fitting ? [progress('fitting', fitting)] : []),
    ...(rebuilding ? [progress('rebuilding', rebuilding)] : []),
  ];
  fill(byId('status'), ...facts.map(([name, value]) => h('div', {}, h('dt', {}, name), h('dd', {}, value))));
}

/** Keeps the status strip current. It is also how the rest of the page learns that the server is back. */
export class StatusMonitor {
  /** Set before any listener is called. */
  current!: Status;
  readonly #listeners: (() => void)[] = [];
  #samples: { status: Status; at: number }[] = [];

  get live(): boolean {
    return this.current.settledRevision !== null;
  }

  /** Called when the graph has changed, and when the server answers again after a failure. */
  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  /** Resolves at the first answer, and goes on polling. */
  start(): Promise<void> {
    return new Promise((answered) => {
      const poll = async () => {
        if ((!document.hidden || !this.current) && (await this.#poll())) answered();
        setTimeout(poll, POLL_MS);
      };
      void poll();
    });
  }

  async #poll(): Promise<boolean> {
    try {
      this.current = (await request(StatusDocument, {})).graph;
    } catch (error) {
      fill(byId('connection'), `${(error as Error).message} Retrying…`);
      this.#samples = [];
      return false;
    }
    const status = this.current;
    const last = this.#samples.at(-1)?.status;
    const at = performance.now() / 1000;
    this.#samples = [...this.#samples.slice(1 - RATE_SAMPLES), { status, at }];
    fill(byId('connection'));
    render(status, this.#samples[0].status, at - this.#samples[0].at);
    if (last?.revision !== status.revision || last.settledRevision !== status.settledRevision) {
      for (const listener of this.#listeners) listener();
    }
    return true;
  }
}
