import { KithError } from '../../errors.ts';
import type { AlertBatch, Reach } from '../../live-graph.ts';
import type { StreamSource } from '../../stream.ts';
import { Mutex } from '../../threads/mutex.ts';
import { mapPaced, Pacer } from '../../threads/pacer.ts';
import type { Step } from '../changes/intake.ts';
import { AlertLog } from './alert-log.ts';
import { Chains } from './chains.ts';
import { type LatestGraph, LinkFeed } from './link-feed.ts';
import { type AlertTerms, nameOf, readCursor, readKey, type SaveStamps, Stamps, writeCursor } from './stamps.ts';

const MOST_LOGS = 1_000;
/** How many labels stay followed for queries alone. */
const MOST_ASKED = 64;
const BATCH_ALERTS = 1_000;

/**
 * Reach and alerts. A label is followed from when it is first asked about, so a graph that never uses them pays nothing.
 *
 * It works in rounds of its own: it takes in the steps so far, mends the chains, and stores the alert logs. Reads come
 * between rounds, so no cursor gets ahead of the store.
 */
export class Reaches {
  readonly #graph: LatestGraph;
  readonly #wake: () => void;
  readonly #pacer = new Pacer();
  readonly #mutex = new Mutex();
  readonly #feed: LinkFeed;
  readonly #stamps: Stamps;
  /** Both have the least recently used first. */
  readonly #chains = new Map<string, Chains>();
  readonly #logs = new Map<string, { log: AlertLog; readers: number }>();
  #lastRound = Promise.resolve();
  #roundAhead = false;
  /** While the scores are provisional, the logs stay as they are and readers wait. An alert cannot be taken back. */
  #held = false;

  /** `wake` is called when readers may have alerts to pull. */
  constructor(graph: LatestGraph, save: SaveStamps, wake: () => void) {
    this.#graph = graph;
    this.#wake = wake;
    this.#feed = new LinkFeed(graph, this.#pacer);
    this.#stamps = new Stamps(save);
  }

  /** Takes the logs of an earlier run, before the first step. */
  restore(last: number, keys: string[], stamps: number[]): void {
    this.#stamps.last = Math.max(this.#stamps.last, last);
    for (const [i, key] of keys.entries()) {
      const { terms, id } = readKey(key);
      (this.#logs.get(nameOf(terms)) ?? this.#addLog(terms)).log.restore(id, stamps[i]);
    }
  }

  onStep(step: Step): void {
    this.#feed.note(step);
    if (this.#roundAhead) return;
    this.#roundAhead = true;
    this.#lastRound = this.#mutex.run(async () => {
      this.#roundAhead = false;
      if (this.#chains.size > 0) await this.#round();
    });
    // A failure comes out of `settled`.
    this.#lastRound.catch(() => {});
  }

  /** Resolves once every step so far is reflected. */
  settled(): Promise<void> {
    return this.#lastRound;
  }

  reach(ids: readonly string[], label: string): Promise<(Reach | null)[]> {
    return this.#mutex.run(async () => {
      const isNew = !this.#chains.has(label);
      const chains = this.#follow(label);
      if (isNew) await this.#round();
      return mapPaced(ids, (id) => {
        const reach = chains.describe(this.#graph.nodes.find(id));
        return reach?.point === id ? reach : null;
      });
    });
  }

  /** A reader with no cursor gets a first batch even if it is empty, so that it has one. */
  open(terms: AlertTerms, after: string | null): Promise<StreamSource<AlertBatch>> {
    return this.#mutex.run(async () => {
      const asked = after === null ? 0 : readCursor(terms, after);
      // No cursor of this graph is above its last stamp.
      let position = asked > this.#stamps.last ? 0 : asked;
      let [stored, owesBatch] = [position, after === null];
      const kept = await this.#openLog(terms);
      const pull = () => {
        const found = kept.log.read(this.#chainsOf(kept.log), position, BATCH_ALERTS);
        position = found.position;
        if (this.#stamps.saved) stored = position;
        if (found.alerts.length === 0 && !owesBatch) return undefined;
        owesBatch = false;
        return { cursor: writeCursor(terms, stored), alerts: found.alerts };
      };
      kept.readers++;
      return {
        pull: () => this.#mutex.run(() => (!this.#held && this.#logs.get(nameOf(terms)) === kept ? pull() : undefined)),
        release: () => kept.readers--,
      };
    });
  }

  async #round(): Promise<void> {
    const followed = [...this.#chains.values()];
    const gone: string[] = [];
    const { provisional } = await this.#feed.catchUp({
      onReset() {
        for (const chains of followed) chains.reset();
      },
      onLink(a, b) {
        for (const chains of followed) chains.onLink(a, b);
      },
      onPoint(node, formerId) {
        if (formerId !== '') gone.push(formerId);
        for (const chains of followed) chains.onPoint(node);
      },
    });
    const changed = new Map<string, Set<number>>();
    for (const chains of followed) changed.set(chains.label, await chains.settle());
    this.#held = provisional;
    for (const { log } of this.#logs.values()) {
      if (provisional) log.doubt();
      else log.update(this.#chainsOf(log), this.#feed.links.ids, changed.get(log.terms.label) ?? [], gone);
      if (this.#pacer.due) await this.#pacer.pause();
    }
    await this.#stamps.save();
    this.#wake();
  }

  #chainsOf({ terms }: AlertLog): Chains {
    return this.#chains.get(terms.label) as Chains;
  }

  /** New chains are empty until the next round. */
  #follow(label: string): Chains {
    const known = this.#chains.get(label);
    if (known) this.#chains.delete(label);
    else {
      const logged = new Set(Array.from(this.#logs.values(), ({ log }) => log.terms.label));
      const asked = [...this.#chains.keys()].filter((name) => !logged.has(name));
      for (const name of asked.slice(0, -MOST_ASKED)) this.#chains.delete(name);
    }
    const chains = known ?? new Chains(label, this.#feed.links, this.#pacer);
    this.#chains.set(label, chains);
    return chains;
  }

  async #openLog(terms: AlertTerms) {
    const name = nameOf(terms);
    const known = this.#logs.get(name);
    if (known) {
      this.#logs.delete(name);
      this.#logs.set(name, known);
      return known;
    }
    if (this.#logs.size >= MOST_LOGS) this.#dropIdleLog();
    const added = this.#addLog(terms);
    await this.#round();
    return added;
  }

  #addLog(terms: AlertTerms) {
    const added = { log: new AlertLog(terms, this.#stamps), readers: 0 };
    this.#follow(terms.label);
    this.#logs.set(nameOf(terms), added);
    return added;
  }

  #dropIdleLog(): void {
    for (const [name, { log, readers }] of this.#logs) {
      if (readers > 0) continue;
      log.clear();
      this.#logs.delete(name);
      return;
    }
    throw new KithError(
      'LIMIT_EXCEEDED',
      `alerts are open for ${MOST_LOGS} pairs of label and minScore, which is the most`,
    );
  }
}
