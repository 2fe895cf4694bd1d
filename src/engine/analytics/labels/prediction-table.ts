import { compareIds } from '../../hash.ts';
import type { Prediction } from '../../live-graph.ts';
import { NONE } from '../tables/columns.ts';
import { PointFeed } from '../tables/point-feed.ts';
import type { Labels } from './labels.ts';

/** With a label, only its score counts; without, only the best. */
export interface PredictionTerms {
  label: string | null;
  minScore: number;
}

/** The feeds that watch one label, or the best, grouped by their threshold. */
type Audience = { minScore: number; feeds: PointFeed<string>[] }[];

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
    return found && meets(found, minScore) ? found : null;
  }

  openFeed(terms: PredictionTerms, snapshot: boolean): PointFeed<string> {
    const feed = new PointFeed(this.#ids, (node) => this.match(node, terms)?.label ?? null, snapshot);
    this.feeds.set(feed, terms);
    return feed;
  }

  publish(): void {
    const ofBest: Audience = [];
    const ofLabel = new Map<number, Audience>();
    for (const [feed, { label, minScore }] of this.feeds) {
      let audience = ofBest;
      if (label !== null) {
        audience = ofLabel.get(this.#labels.numberOf(label)) ?? [];
        ofLabel.set(this.#labels.numberOf(label), audience);
      }
      const alike = audience.find((group) => group.minScore === minScore);
      if (alike) alike.feeds.push(feed);
      else audience.push({ minScore, feeds: [feed] });
    }
    const compareLabels = this.#labelComparer(ofLabel);
    this.#labels.publish((node) => {
      if (ofLabel.size > 0) compareLabels(node);
      if (ofBest.length > 0) tell(ofBest, node, this.#find(node, null, true), this.#find(node, null, false));
    });
  }

  /** Compares all the watched labels of a node in one pass, however many there are. */
  #labelComparer(audiences: Map<number, Audience>): (node: number) => void {
    const { names } = this.#labels;
    const published = new Map<number, number>();
    const compare = (node: number, number: number, after: number) => {
      const [label, before] = [names[number], published.get(number) ?? 0];
      published.delete(number);
      tell(audiences.get(number) ?? [], node, { label, score: before }, { label, score: after });
    };
    const watched = new Uint8Array(audiences.size > 0 ? names.length : 0);
    for (const number of audiences.keys()) if (number !== NONE) watched[number] = 1;
    return (node) => {
      this.#labels.read(node, true, false, (number, score) => watched[number] && published.set(number, score));
      this.#labels.read(node, false, false, (number, score) => watched[number] && compare(node, number, score));
      if (published.size > 0) for (const number of published.keys()) compare(node, number, 0);
    };
  }

  /** The node's score for one label, or its best for null. It is 0 if there is none. */
  #find(node: number, wanted: string | null, published: boolean): Prediction {
    const { names } = this.#labels;
    const found = { label: '', score: 0 };
    this.#labels.read(node, published, wanted === null, (number, score) => {
      if (score < found.score || (wanted !== null && names[number] !== wanted)) return;
      if (score === found.score && names[number] > found.label) return;
      found.label = names[number];
      found.score = score;
    });
    return found;
  }
}

function meets({ score }: Prediction, minScore: number): boolean {
  return score > 0 && score >= minScore;
}

function tell(audience: Audience, node: number, before: Prediction, after: Prediction): void {
  for (const { minScore, feeds } of audience) {
    const from = meets(before, minScore) ? before.label : null;
    const to = meets(after, minScore) ? after.label : null;
    if (from !== to) for (const feed of feeds) feed.note(node, from, to);
  }
}
