import { compareIds } from '../../hash.ts';
import type { Prediction } from '../live-graph.ts';
import { NONE } from './columns.ts';
import type { Labels } from './labels.ts';
import { PointFeed } from './point-feed.ts';

/** With a label, only its score counts; without, only the best. */
export interface PredictionTerms {
  label: string | null;
  minScore: number;
}

/** The published predictions. Of labels with equal scores, the first by name is the better. */
export class PredictionTable {
  /** Each feed carries the label under which a point meets its terms. */
  readonly feeds = new Map<PointFeed<string>, PredictionTerms>();
  readonly #labels: Labels;
  readonly #ids: readonly string[];

  constructor(labels: Labels, ids: readonly string[]) {
    this.#labels = labels;
    this.#ids = ids;
  }

  top(node: number, first: number): Prediction[] {
    const all: Prediction[] = [];
    if (node === NONE) return all;
    this.#labels.read(node, true, first === 1, (label, score) => all.push({ label: this.#labels.names[label], score }));
    return all.sort((a, b) => b.score - a.score || compareIds(a.label, b.label)).slice(0, first);
  }

  match(node: number, { label, minScore }: PredictionTerms): Prediction | null {
    const found = node === NONE ? null : this.#find(node, label, true);
    return found && found.score >= minScore ? found : null;
  }

  openFeed(terms: PredictionTerms, snapshot: boolean): PointFeed<string> {
    const feed = new PointFeed(this.#ids, (node) => this.match(node, terms)?.label ?? null, snapshot);
    this.feeds.set(feed, terms);
    return feed;
  }

  publish(): void {
    const topics = new Map<string | null, { feed: PointFeed<string>; minScore: number }[]>();
    for (const [feed, { label, minScore }] of this.feeds) {
      topics.set(label, [...(topics.get(label) ?? []), { feed, minScore }]);
    }
    const watched = Array.from(topics, ([label, readers]) => ({ label, readers }));
    this.#labels.publish((node) => {
      for (const { label, readers } of watched) {
        const before = this.#find(node, label, true);
        const after = this.#find(node, label, false);
        for (const { feed, minScore } of readers) {
          const from = before && before.score >= minScore ? before.label : null;
          const to = after && after.score >= minScore ? after.label : null;
          if (from !== to) feed.note(node, from, to);
        }
      }
    });
  }

  /** The node's score for one label, or its best for null. */
  #find(node: number, wanted: string | null, published: boolean): Prediction | null {
    const { names } = this.#labels;
    const found = { label: '', score: 0 };
    this.#labels.read(node, published, wanted === null, (number, score) => {
      if (score < found.score || (wanted !== null && names[number] !== wanted)) return;
      if (score === found.score && names[number] > found.label) return;
      found.label = names[number];
      found.score = score;
    });
    return found.score > 0 ? found : null;
  }
}
