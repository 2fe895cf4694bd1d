import type { Epoch } from '../engine.ts';
import type { Corpus } from './corpus.ts';
import type { Workbench } from './workbench.ts';

export type LabelKind = NonNullable<Epoch['labels']>;

const LARGEST_ENTITY = 20;

/** The points that have each label, in the corpus's order. */
export function groupByLabel({ labels }: Corpus): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (const [slot, label] of labels) {
    const group = groups.get(label);
    if (group) group.push(slot);
    else groups.set(label, [slot]);
  }
  return groups;
}

/** What a shared label means. Under `auto`, many small groups are entities, and few or large ones are classes. */
export function chooseLabelKind(bench: Workbench): { kind: LabelKind | null; note: string | null } {
  const { corpus } = bench;
  const { labels, config } = corpus;
  if (labels.size === 0) return { kind: null, note: null };
  if (config.labels !== 'auto') return { kind: config.labels, note: null };
  const sizes = [...groupByLabel(corpus).values()].map((group) => group.length).sort((a, b) => a - b);
  const say = (kind: LabelKind, reason: string) => ({
    kind,
    note: `Labels are taken as "${kind}", because ${reason}. Set "labels" in kith.json to choose otherwise.`,
  });
  if (sizes.length === 1) return say('seed', 'there is only one');
  if (sizes.length === labels.size) return say('seed', 'no two points share one');
  let typical = 0;
  for (let seen = 0, at = 0; seen * 2 < labels.size; seen += sizes[at++]) typical = sizes[at];
  const kind = typical <= LARGEST_ENTITY && typical < sizes.length ? 'entity' : 'class';
  const reason = `there are ${sizes.length} and a labelled point's group typically has ${typical}`;
  if (kind === 'entity' && !groupsAreTight(bench))
    return say('class', `${reason}, but its points are seldom near each other`);
  return say(kind, reason);
}

/** Whether most pairs with one label are among each other's candidates, as the records of one entity are. */
function groupsAreTight(bench: Workbench): boolean {
  const groups = [...groupByLabel(bench.corpus).values()].filter((group) => group.length > 1).slice(0, 100);
  const tight = groups.filter(([first, second]) => bench.candidates(first, 100).includes(second));
  return groups.length < 10 || tight.length >= groups.length / 2;
}

/** What the labels and judgements say about pairs. Points go by slot. */
export class Supervision {
  readonly kind: LabelKind | null;
  /** The indexed points that something is known about, in the corpus's order. */
  readonly anchors: number[];
  readonly #indexed: Set<number>;
  readonly #labels: ReadonlyMap<number, string>;
  readonly #groups: Map<string, number[]>;
  readonly #judged = new Map<number, Map<number, boolean>>();

  constructor({ corpus, slots }: Workbench, kind: LabelKind | null) {
    this.kind = kind;
    this.#labels = kind === 'seed' ? new Map() : corpus.labels;
    this.#groups = kind === 'entity' ? groupByLabel(corpus) : new Map();
    for (const { a, b, similar } of corpus.judgements) {
      this.#judged.set(a, (this.#judged.get(a) ?? new Map()).set(b, similar));
      this.#judged.set(b, (this.#judged.get(b) ?? new Map()).set(a, similar));
    }
    this.anchors = Array.from(slots.filter((slot) => this.#labels.has(slot) || this.#judged.has(slot)));
    this.#indexed = new Set(this.anchors);
  }

  /** Null when nothing is known. A judgement overrules the labels. */
  similar(a: number, b: number): boolean | null {
    const judged = this.#judged.get(a)?.get(b);
    if (judged !== undefined) return judged;
    const [first, second] = [this.#labels.get(a), this.#labels.get(b)];
    return first === undefined || second === undefined ? null : first === second;
  }

  /** The points judged against this one, and some that are the same entity. */
  partners(slot: number): number[] {
    const group = this.#groups.get(this.#labels.get(slot) ?? '')?.slice(0, LARGEST_ENTITY) ?? [];
    return [...new Set([...(this.#judged.get(slot)?.keys() ?? []), ...group])].filter(
      (other) => other !== slot && this.#indexed.has(other),
    );
  }

  /** Whether the point's duplicates have been looked for, so that its other candidates are probably not among them. */
  isResolved(slot: number): boolean {
    if (this.kind === 'class') return false;
    return this.#labels.has(slot) || [...(this.#judged.get(slot)?.values() ?? [])].includes(true);
  }

  /** A fold for each anchor. The points of one entity share a fold, as do two that were judged similar. */
  folds(count: number): Map<number, number> {
    const folds = new Map<number, number>();
    let dealt = 0;
    for (const anchor of this.anchors) {
      if (folds.has(anchor)) continue;
      const fold = dealt++ % count;
      const partners = this.partners(anchor).filter((other) => this.similar(anchor, other) && !folds.has(other));
      const group = this.#groups.get(this.#labels.get(anchor) ?? '') ?? [];
      for (const slot of [anchor, ...partners, ...group]) folds.set(slot, fold);
    }
    return folds;
  }
}
