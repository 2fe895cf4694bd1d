import type { Prediction } from '../live-graph.ts';
import { NONE } from './columns.ts';
import type { Labels } from './labels.ts';
import { PointFeed } from './point-feed.ts';

export interface PredictionTerms {
  label: string | null;
  minScore: number;
}

export class PredictionTable {
  readonly feeds = new Map<PointFeed<string>, PredictionTerms>();
  readonly #labels: Labels;
  readonly #ids: readonly string[];

  constructor(labels: Labels, ids: readonly string[]) {
    this.#labels = labels;
    this.#ids = ids;
  }

  top(node: number, first: number): Prediction[] {
    return node === NONE ? [] : this.#labels.predictions(node).slice(0, first);
  }

  match(node: number, { label, minScore }: PredictionTerms, published = true): Prediction | null {
    if (node === NONE) return null;
    const found = this.#labels.predictions(node, published).find((one) => label === null || one.label === label);
    return found && found.score >= minScore ? found : null;
  }

  openFeed(terms: PredictionTerms, snapshot: boolean): PointFeed<string> {
    const feed = new PointFeed(this.#ids, (node) => this.match(node, terms)?.label ?? null, snapshot);
    this.feeds.set(feed, terms);
    return feed;
  }

  publish(): void {
    for (const [feed, terms] of this.feeds) {
      for (const node of this.#labels.changed.view()) {
        const [from, to] = [true, false].map((published) => this.match(node, terms, published)?.label ?? null);
        if (from !== to) feed.note(node, from, to);
      }
    }
    this.#labels.publish();
  }
}
