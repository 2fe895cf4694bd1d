import type { Engine, WriteResult } from '../../engine/engine.ts';
import { closedError } from '../../engine/threads/thread.ts';
import { type Staging, Writes } from '../../engine/writing/writes.ts';
import { Setback } from '../patience.ts';
import type { Replica } from '../replica/replica.ts';
import { Proposal } from './proposal.ts';
import type { Views } from './views.ts';

/** What a write's check relies on: that the points it names stay as they are, that they go on existing, or neither. */
type Reliance = 'unchanged' | 'kept' | null;

type WriteMethods = Pick<Engine, 'upsertPoints' | 'updatePoints' | 'deletePoints' | 'setLabels' | 'judgePairs'>;

/**
 * Checks each write as the embedded engine would, against the points that it names, and puts the outcome in the log. If
 * a write through another node got to those points first, the entry does not count and this starts over.
 */
export class ClusterWrites {
  readonly methods: WriteMethods = {
    upsertPoints: (points, options) =>
      this.#checker(null, () => points.map((point) => point?.id)).upsertPoints(points, options),
    updatePoints: (points, options) =>
      this.#checker('unchanged', () => points.map((point) => point?.id)).updatePoints(points, options),
    deletePoints: (ids, options) => this.#checker('unchanged', () => ids).deletePoints(ids, options),
    setLabels: (labels, options) =>
      this.#checker('kept', () => labels.map((label) => label?.id)).setLabels(labels, options),
    judgePairs: (pairs, options) =>
      this.#checker('kept', () => pairs.flatMap((pair) => [pair?.a, pair?.b])).judgePairs(pairs, options),
  };
  readonly #replica: Replica;
  readonly #views: Views;
  /** The latest write under way here for each id. Writes to one point go in the order they were made. */
  readonly #latest = new Map<string, Promise<unknown>>();
  readonly #underWay = new Set<Promise<unknown>>();
  #closed = false;

  constructor(replica: Replica, views: Views) {
    this.#replica = replica;
    this.#views = views;
  }

  /** Refuses new writes, and finishes the accepted ones. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all(this.#underWay);
  }

  /** The engine's checks, for one write. `named` is called once the write is known to be a list. */
  #checker(reliance: Reliance, named: () => readonly unknown[]): Writes {
    const { state, ledger } = this.#replica;
    let proposal: Proposal;
    const table = { memoryOf: (slot: number) => proposal.memoryOf(slot), startOf: () => 0 };
    const write = (stage: (draft: Staging) => Promise<void>, requestId: string | null) => {
      const ids = [...new Set(named())].filter((id) => typeof id === 'string');
      return this.#inOrder(ids, () =>
        this.#views.read(async (view) => {
          const earlier = ledger.resultOf(requestId);
          if (earlier) return earlier;
          proposal = new Proposal(view, reliance ? (await view.points(ids)).values() : []);
          await stage(proposal);
          const relied = { unchanged: [], kept: [], ...(reliance && { [reliance]: ids }) };
          const result = await this.#replica.submit(proposal.toEntry(requestId, relied));
          if (!result) throw new Setback('other writes keep changing the same points; this one was not applied');
          return result;
        }),
      );
    };
    return new Writes({ config: state.config, log: state.log, points: { table } }, { write });
  }

  #inOrder(ids: string[], write: () => Promise<WriteResult>): Promise<WriteResult> {
    if (this.#closed) throw closedError();
    const result = Promise.all(new Set(ids.map((id) => this.#latest.get(id)))).then(write);
    const over: Promise<void> = result
      .catch(() => {})
      .then(() => {
        this.#underWay.delete(over);
        for (const id of ids) if (this.#latest.get(id) === over) this.#latest.delete(id);
      });
    this.#underWay.add(over);
    for (const id of ids) this.#latest.set(id, over);
    return result;
  }
}
