import { request } from './api.ts';
import { byId, failure, fill, h, note } from './dom.ts';
import { type PointRecordFragment, RecordsDocument, SearchDocument } from './generated/operations.ts';
import { nameplate } from './records.ts';
import type { StatusMonitor } from './status.ts';

const TYPING_MS = 150;

/** The point with this id, then those that best fit the text. */
async function find(text: string): Promise<PointRecordFragment[]> {
  const [{ pointsById }, { search }] = await Promise.all([
    request(RecordsDocument, { ids: [text] }),
    request(SearchDocument, { text }),
  ]);
  const others = search.map(({ point }) => point).filter(({ id }) => id !== text);
  return [...pointsById.filter((point) => point !== null), ...others];
}

/** While the search box has text, its results stand in for the list of clusters. */
export function startSearch(status: StatusMonitor, showPoint: (id: string) => void): void {
  const form = byId<HTMLFormElement>('search');
  const input = form.elements[0] as HTMLInputElement;
  const results = byId('results');
  let timer = 0;

  async function search(): Promise<PointRecordFragment[]> {
    const text = input.value.trim();
    results.hidden = text === '';
    byId('clusters').hidden = text !== '';
    if (text === '') {
      fill(results, note('Searching…'));
      return [];
    }
    const { features } = status.current;
    try {
      const found = await find(text);
      if (text !== input.value.trim()) return [];
      const rows = found.map((point) =>
        h('li', {}, h('button', { type: 'button', onclick: () => showPoint(point.id) }, nameplate(point, features))),
      );
      const nothing = note('Nothing found', 'Try an exact id or other words, or describe a new point.');
      fill(results, rows.length > 0 ? h('ol', { className: 'rows' }, ...rows) : nothing);
      return found;
    } catch (error) {
      fill(results, failure(error, search));
      return [];
    }
  }

  input.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(search, TYPING_MS);
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    const [best] = await search();
    if (best) showPoint(best.id);
  };
  void search();
}
