import { KithError } from '../../errors.ts';
import type { AlertBatch, Reach } from '../../live-graph.ts';
import type { StreamSource } from '../../stream.ts';
import { Mutex } from '../../threads/mutex.ts';
import { mapPaced, Pacer } from '../../threads/pacer.ts';
import type { Step } from '../changes/intake.ts';
import { AlertLog } from './alert-log.ts';
import { Chains } from './chains.ts';
import { type LatestGraph, LinkFeed } from './link-feed.ts';
import { type EarlyStep, RecentWrites } from './recent-writes.ts';
import { type AlertTerms, nameOf, readCursor, readKey, type SaveStamps, Stamps, writeCursor } from './stamps.ts';

const MOST_LOGS = 1_000;
/** How many labels stay followed for queries alone. */
const MOST_ASKED = 64;
const BATCH_ALERTS = 1_000;

/**
 * Reach and alerts. A label is followed from when it is first asked about, so a graph that never uses them pays nothing.
 *
 * It works in rounds of its own: it takes in the steps so far, mends the chains, and stores the alert logs. A round
 * can be long, so early alerts go into the logs and out to readers beside it.
 */
export class Reaches {
  readonly #graph: LatestGraph;
  readonly #wake: () => void;
  readonly #pacer = new Pacer();
  /** Held for a round, and to read chains. */
  readonly #mutex = new Mutex();
  /** Held to change a log and store it, and to read one, so that no cursor gets ahead of the store. */
  readonly #logging = new Mutex();
  readonly #recent: RecentWrites;
  readonly #feed: LinkFeed;
  readonly #stamps: Stamps;
  /** Both have the least recently used first. */
  readonly #chains = new Map<string, Chains>();
  readonly #logs = new Map<string, { log: AlertLog; readers: number }>();
  #lastRound = Promise.resolve();
  #roundAhead = false;
  /** While the scores are provisional, no round changes the logs, and only early alerts are read. */
  #held = false;

  /** `wake` is called when readers may have alerts to pull. */
  constructor(graph: LatestGraph, save: SaveStamps, wake: () => void) {
    this.#graph = graph;
    this.#wake = wake;
    this.#feed = new LinkFeed(graph, this.#pacer);
    this.#stamps = new Stamps(save);
    this.#recent = new RecentWrites(this.#feed.links, this.#nodeOf);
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

  /** The lowest `minScore` of the alerts that are being read, or null if none are. */
  get leastRead(): number | null {
    const read = [...this.#logs.values()].filter(({ readers }) => readers > 0);
    return read.length === 0 ? null : Math.min(...read.map(({ log }) => log.terms.minScore));
  }

  async takeEarly(step: EarlyStep): Promise<void> {
    if (this.#recent.revision < step.after) await this.#lastRound;
    await this.#logging.run(async () => {
      if (this.#recent.revision < step.after) return;
      const ids = this.#recent.add(step);
      for (const { log, readers } of this.#logs.values()) if (readers > 0) this.#recent.spread(log, ids);
      await this.#stamps.save();
    });
    this.#wake();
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
      const pull = (ids?: readonly string[]) =>
        this.#logging.run(() => {
          if (this.#logs.get(nameOf(terms)) !== kept) return undefined;
          const found = kept.log.read(position, BATCH_ALERTS, this.#held ? undefined : ids);
          position = found.position;
          if (this.#stamps.saved) stored = position;
          if (found.alerts.length === 0 && found.stopped && !ids) return null;
          if (found.alerts.length === 0 && (this.#held || !owesBatch)) return undefined;
          owesBatch = false;
          return { cursor: writeCursor(terms, stored), alerts: found.alerts };
        });
      kept.readers++;
      return {
        pull: async () => {
          const early = await pull();
          return early === null ? ((await this.#mutex.run(() => pull(this.#feed.links.ids))) ?? undefined) : early;
        },
        release: () => kept.readers--,
      };
    });
  }

  async #round(): Promise<void> {
    const followed = [...this.#chains.values()];
    const gone: string[] = [];
    const { provisional, ...taken } = await this.#feed.catchUp({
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
    await this.#logging.run(async () => {
      this.#held = provisional;
      const ahead = this.#recent.dropUpTo(taken.revision, provisional);
      const round = { ...taken, ids: this.#feed.links.ids, nodeOf: this.#nodeOf, gone };
      for (const { log, readers } of this.#logs.values()) {
        if (provisional) log.doubt();
        else log.update({ ...round, chains: this.#chainsOf(log), changed: changed.get(log.terms.label) ?? [] });
        if (!provisional && readers > 0) this.#recent.spread(log, ahead);
        if (this.#pacer.due) await this.#pacer.pause();
      }
      await this.#stamps.save();
    });
    this.#wake();
  }

  readonly #nodeOf = (id: string) => this.#graph.nodes.find(id);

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
    if (this.#logs.size >= MOST_LOGS) await this.#logging.run(() => this.#dropIdleLog());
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
