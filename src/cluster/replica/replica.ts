import type { WriteResult } from '../../engine/engine.ts';
import { isUnavailable, KithError } from '../../engine/errors.ts';
import type { Shard } from '../../engine/points/shard.ts';
import { type GraphState, publishGeneration } from '../../engine/state/graph-state.ts';
import { NextGeneration } from '../../engine/state/next-generation.ts';
import { Mutex } from '../../engine/threads/mutex.ts';
import { Pacer } from '../../engine/threads/pacer.ts';
import { Watermark } from '../../engine/threads/watermark.ts';
import { Draft } from '../../engine/writing/draft.ts';
import { isRetry } from '../../engine/writing/request-ids.ts';
import type { Log, Logged } from '../nats/log.ts';
import { Refusal } from '../nats/refusals.ts';
import { idOf, shardOf, unpack } from '../records.ts';
import { RETRY_FOR_MS, TransientError } from '../retry.ts';
import type { Entry, EpochEntry, WriteEntry } from './entries.ts';
import type { Ledger } from './ledger.ts';

/** What came of an entry. Null when it did not count. */
type Verdict = WriteResult | null;

/** What an entry costs the stream beside its bytes. */
const ENTRY_OVERHEAD = 200;

const behind = { ms: RETRY_FOR_MS, error: () => new TransientError('this node is behind the write log') };

/**
 * Applies the write log to the ledger and to this shard's points. The `ids`, labels and judgements of the changes that it
 * tells the state's listeners are those of the whole graph; the slots are this shard's.
 */
export class Replica {
  readonly state: GraphState;
  readonly ledger: Ledger;
  readonly shard: Shard;
  readonly log: Log<Entry>;
  readonly #position: Watermark;
  readonly #stopped: AbortSignal;
  readonly #mutex = new Mutex();
  /** For the entries that this node has sent, by id. */
  readonly #verdicts = new Map<string, Verdict | undefined>();
  #next: NextGeneration | undefined;
  #indexing = false;

  constructor(state: GraphState, ledger: Ledger, shard: Shard, log: Log<Entry>, stopped: AbortSignal) {
    this.#stopped = stopped;
    this.state = state;
    this.ledger = ledger;
    this.shard = shard;
    this.log = log;
    this.#position = new Watermark(ledger.position, stopped);
  }

  /** Runs until the node stops, or the log proves damaged. */
  async follow(): Promise<void> {
    const pacer = new Pacer();
    for await (const logged of this.log.follow(this.ledger.position)) {
      if (this.#stopped.aborted) return;
      await this.#mutex.run(() => this.#apply(logged));
      if (pacer.due) await pacer.pause();
    }
  }

  /** Resolves once this node has every write that any node acknowledged before the call. */
  async catchUp(): Promise<void> {
    await this.#position.reached(await this.log.end(), behind);
  }

  /** Until this is called, entries are replayed without being indexed, so that each point is indexed once. */
  startIndexing(onProgress: (fraction: number) => void): Promise<void> {
    return this.#mutex.run(async () => {
      const { generation, moment } = this.state.snapshots.current;
      await this.state.generations.fill(generation, this.state.points.table.visibleSlots(moment), onProgress);
      this.#indexing = true;
      this.#indexAnnounced();
    });
  }

  /** Appends an entry and waits for its turn. It never rejects with a transient error, as the entry may count after all. */
  async submit(entry: Entry): Promise<Verdict> {
    this.#verdicts.set(entry.id, undefined);
    try {
      await this.#position.reached(await this.log.append(entry), behind);
      const verdict = this.#verdicts.get(entry.id);
      if (verdict === undefined) throw new TransientError('the entry did not arrive in time');
      return verdict;
    } catch (error) {
      if (!isUnavailable(error) || error instanceof Refusal) throw error;
      const advice = 'The write may or may not be applied; sending it again with the same requestId is safe';
      throw new KithError('UNAVAILABLE', `${error.message}. ${advice}`);
    } finally {
      this.#verdicts.delete(entry.id);
    }
  }

  /** Resolves once a switch to the announced epoch would hold this node up only briefly. */
  async prepared(): Promise<void> {
    await this.catchUp();
    await this.#next?.nearlyDone;
  }

  /** For when the node has stopped. */
  async close(): Promise<void> {
    await Promise.all([this.#next?.drop(), this.#mutex.run(() => {})]);
  }

  async #apply({ position, bytes, entry }: Logged<Entry>): Promise<void> {
    const { ledger } = this;
    // The ledger must change all at once, and with the snapshot, since a checkpoint may copy it at any await.
    const commit = entry && (await this.#stage(entry));
    const verdict = commit ? commit() : null;
    ledger.position = position;
    ledger.logged += bytes + ENTRY_OVERHEAD;
    if (entry && this.#verdicts.has(entry.id)) this.#verdicts.set(entry.id, this.#verdicts.get(entry.id) ?? verdict);
    this.#position.raise(position);
  }

  /** Does an entry's slow work where no reader sees it, and returns the step that makes it count. */
  async #stage(entry: Entry): Promise<(() => Verdict) | null> {
    const { ledger } = this;
    if (entry.kind === 'epoch') return () => this.#announce(entry);
    if (entry.kind === 'switch') {
      return ledger.announced?.id === entry.announcement ? this.#stageSwitch(ledger.announced) : null;
    }
    const earlier = ledger.receiptOf(entry.requestId);
    if (earlier)
      return isRetry(earlier, entry.digest) ? () => ({ revision: earlier.revision, count: earlier.count }) : null;
    return ledger.admits(entry) ? this.#stageWrite(entry) : null;
  }

  async #stageWrite(entry: WriteEntry): Promise<() => Verdict> {
    const { ledger, shard } = this;
    const { generations, snapshots } = this.state;
    const catalog = entry.dropped ? ledger.catalog.without(entry.dropped) : ledger.catalog.with(entry.features);
    const draft = new Draft(this.state, ledger.revision + 1, catalog, () => 0);
    const records = unpack(entry.records);
    const written = records.map(idOf);
    const ids = [...written, ...entry.deleted];
    const isOwn = (id: string) => shardOf(id, shard.count) === shard.index;
    const pacer = new Pacer();
    for (const [i, id] of ids.entries()) {
      if (!isOwn(id)) continue;
      if (i < records.length) draft.put(id, records[i]);
      else draft.delete(id);
      if (pacer.due) await pacer.pause();
    }
    for (const { id, label } of entry.labels) if (isOwn(id)) draft.setLabel(id, label);
    generations.setCatalog(draft.catalog);
    if (this.#indexing) await generations.add(snapshots.current.generation, Uint32Array.from(draft.added));

    return () => {
      const labels = [...entry.labels, ...entry.deleted.map((id) => ({ id, label: null }))];
      draft.publish({ ids, labels, judgements: ledger.write(entry, written, draft.catalog) });
      return { revision: draft.revision, count: entry.count };
    };
  }

  #announce(entry: EpochEntry): Verdict {
    const { ledger } = this;
    if (!ledger.announce(entry)) return null;
    if (this.#indexing) this.#indexAnnounced();
    return { revision: ledger.revision, count: 0 };
  }

  #indexAnnounced(): void {
    const { state, ledger } = this;
    this.#next?.drop().catch(state.fail);
    this.#next = ledger.announced ? new NextGeneration(state, ledger.announced.epoch) : undefined;
    this.#next?.nearlyDone.catch(state.fail);
  }

  async #stageSwitch(announced: EpochEntry): Promise<() => Verdict> {
    const { generations } = this.state;
    const next = this.#next;
    this.#next = undefined;
    const generation = await (next ? next.finish() : generations.open(announced.epoch));
    return () => {
      this.ledger.switchTo(announced);
      const { revision } = this.ledger;
      publishGeneration(this.state, generation, revision);
      if (next) next.drop().catch(this.state.fail);
      else generations.release(generation);
      return { revision, count: 0 };
    };
  }
}
