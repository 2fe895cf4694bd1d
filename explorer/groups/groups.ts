import { ApiError, download, listDownloads, request } from '../api.ts';
import { button, byId, failure, fill, h, note } from '../dom.ts';
import { RetrainDocument, SettledDocument, SurveyDocument } from '../generated/operations.ts';
import type { StatusMonitor } from '../status.ts';
import { askForToken } from '../token.ts';
import { contributionsView, histogramView, type Survey } from './overview.ts';
import { type Row, Sheet } from './sheet.ts';
import { sheetView } from './sheet-view.ts';
import { Verdicts } from './verdicts.ts';

const PAGE = 15;

const counted = (count: number, noun: string) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/** The duplicate groups as tables, the least certain first. The list keeps its order until it is sorted again. */
export class Groups {
  readonly #status: StatusMonitor;
  readonly #element = byId('groups');
  readonly #heading = h('h2');
  readonly #tools = h('div', { className: 'actions' });
  readonly #message = h('div', { role: 'status' });
  readonly #overview = h('div', { className: 'overview' });
  readonly #list = h('div', { className: 'sheets' });
  readonly #verdicts = new Verdicts();
  #survey: Survey | undefined;
  #sheets: Sheet[] = [];
  /** How many doubts were asked for. */
  #first = PAGE;
  #downloads: string[] = [];
  #picked: Row | null = null;
  #busy = false;

  constructor(status: StatusMonitor) {
    this.#status = status;
    this.#element.append(
      h('div', { className: 'toolbar' }, this.#heading, this.#tools, this.#message),
      this.#overview,
      this.#list,
    );
    addEventListener('keydown', ({ key }) => {
      if (key === 'Escape' && this.#picked && !this.#element.hidden) this.#pick(null);
    });
  }

  open(): void {
    if (!this.#status.live)
      fill(this.#list, note('The live graph is off', 'Start the server without --no-live-graph to see groups.'));
    else if (this.#survey) void this.#act(() => this.#reload());
    else void this.#act(() => this.#sort(), 'Building the groups…');
  }

  /** Shows the group of this point above the others. */
  show(point: string): void {
    void this.#act(async () => {
      if (!this.#survey) await this.#sort();
      const sheet = new Sheet([point], (this.#survey?.threshold ?? 0) / 2);
      await sheet.load();
      this.#sheets = [sheet, ...this.#sheets.filter(({ members }) => !members.some(({ id }) => id === point))];
      this.#element.scrollTop = 0;
    });
  }

  /** One thing at a time, so that a click never judges rows that have changed under it. */
  async #act(action: () => Promise<void>, meanwhile?: string): Promise<void> {
    if (this.#busy) return;
    this.#busy = true;
    this.#element.ariaBusy = 'true';
    if (meanwhile) fill(this.#message, meanwhile);
    try {
      await action();
      this.#render();
    } catch (error) {
      const again = () => this.#act(action, meanwhile);
      this.#message.replaceChildren(
        error instanceof ApiError && error.code === 'FORBIDDEN'
          ? failure('This token can only read. Try again with the write token.', () => askForToken().then(again))
          : failure(error, again),
      );
    }
    this.#busy = false;
    this.#element.ariaBusy = 'false';
  }

  #change(change: () => Promise<void>, meanwhile?: string): void {
    void this.#act(async () => {
      await change();
      await this.#reload();
    }, meanwhile);
  }

  #pick(row: Row | null): void {
    this.#picked = row;
    this.#render();
  }

  async #loadSurvey(): Promise<Survey> {
    await request(SettledDocument, {});
    const [{ duplicateSurvey }] = await Promise.all([
      request(SurveyDocument, { first: this.#first }),
      this.#verdicts.load(),
    ]);
    this.#survey = duplicateSurvey;
    fill(
      this.#overview,
      histogramView(duplicateSurvey, this.#status.current.size),
      await contributionsView(duplicateSurvey),
    );
    return duplicateSurvey;
  }

  async #reload(): Promise<void> {
    await this.#loadSurvey();
    await Promise.all(this.#sheets.map((sheet) => sheet.load()));
    this.#picked = this.#sheets.flatMap(({ rows }) => rows).find(({ id }) => id === this.#picked?.id) ?? null;
  }

  async #sort(): Promise<void> {
    [this.#sheets, this.#first, this.#picked] = [[], 0, null];
    this.#downloads = await listDownloads();
    await this.#showMore();
  }

  async #showMore(): Promise<void> {
    this.#first += PAGE;
    const { doubts, threshold } = await this.#loadSurvey();
    const isShown = (id: string | null) =>
      id === null || this.#sheets.some(({ rows }) => rows.some((row) => row.id === id));
    const added = doubts
      .filter(({ point, rival }) => !isShown(point) || !isShown(rival))
      .map(({ point, rival }) => new Sheet(rival === null ? [point] : [point, rival], threshold / 2));
    await Promise.all(added.map((sheet) => sheet.load()));
    // Several doubts can be about the same few rows.
    for (const sheet of added) if (!sheet.rows.every(({ id }) => isShown(id))) this.#sheets.push(sheet);
  }

  #render(): void {
    const [survey, verdicts, picked] = [this.#survey, this.#verdicts, this.#picked];
    if (!survey) return;
    const share = `${survey.grouped.toLocaleString('en')} of ${counted(this.#status.current.size, 'row')}`;
    fill(
      this.#heading,
      counted(survey.groups, 'group'),
      h('span', { className: 'quiet' }, `${share} · ${counted(verdicts.size, 'judgement')}`),
    );
    const retrain = async () => {
      await request(RetrainDocument, {});
      await this.#sort();
    };
    const save = (name: string) => button(name, () => this.#change(() => download(name), `Preparing ${name}…`), 'link');
    this.#tools.replaceChildren(
      Object.assign(
        button('Undo', () => this.#change(() => verdicts.undo())),
        { disabled: !verdicts.canUndo },
      ),
      button('Retrain and sort again', () => this.#act(retrain, 'Retraining…')),
      h(
        'span',
        { className: 'downloads quiet' },
        this.#downloads.length > 0 && 'Download',
        ...this.#downloads.map(save),
      ),
    );
    fill(
      this.#message,
      picked
        ? `Judge any row against ${picked.id}. Press Escape when you are done.`
        : 'The least certain come first. Click an id to judge other rows against that one.',
    );

    const context = {
      features: this.#status.current.features,
      survey,
      verdicts,
      picked,
      pick: (row: Row | null) => this.#pick(row),
      act: (change: () => Promise<void>) => this.#change(change),
    };
    const views = this.#sheets.flatMap((sheet) => sheetView(sheet, context) ?? []);
    const more =
      survey.doubts.length === this.#first ? [button('Show more', () => this.#act(() => this.#showMore()))] : [];
    const nothing = note(
      'No row is like another',
      'If you expected some to be, judge a few pairs under Review and retrain.',
    );
    this.#list.replaceChildren(...(views.length > 0 ? [...views, ...more] : [nothing]));
  }
}
