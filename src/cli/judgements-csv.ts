import type { Engine } from '../engine/engine.ts';
import { tableText } from '../files/table-writer.ts';
import { PAGE_SIZE } from './graph-access.ts';

/** A graph's judgements, as `--pairs` reads them. */
export function judgementsCsv(engine: Engine): AsyncIterable<string | Uint8Array> {
  async function* pages() {
    const all = await engine.listJudgements();
    for (let at = 0; at < all.length; at += PAGE_SIZE) {
      yield all.slice(at, at + PAGE_SIZE).map(({ a, b, similar }) => [a, b, similar]);
    }
  }
  return tableText('csv', ['a', 'b', 'similar'], pages());
}
