import type { WriteResult } from '../../engine/engine.ts';
import { closedError } from '../../engine/threads/thread.ts';
import { replay } from '../../engine/writing/request-ids.ts';
import type { Write, WriteSink } from '../../engine/writing/writes.ts';
import type { Node } from '../node.ts';
import { TransientError } from '../retry.ts';
import { Proposal } from './proposal.ts';

/**
 * Checks each write as the embedded engine would, against the points that it names, and puts the outcome in the log. If
 * a write through another node got to those points first, the entry does not count and this starts over.
 */
export class LogWriter implements WriteSink {
  readonly #node: Node;
  /** The latest write under way here for each id. Writes to one point go in the order they were made. */
  readonly #latest = new Map<string, Promise<unknown>>();
  readonly #underWay = new Set<Promise<unknown>>();
  #closed = false;

  constructor(node: Node) {
    this.#node = node;
  }

  /** Refuses new writes, and finishes the accepted ones. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all(this.#underWay);
  }

  write(write: Write): Promise<WriteResult> {
    if (this.#closed) throw closedError();
    const ids = write.ids();
    const result = Promise.all(new Set(ids.map((id) => this.#latest.get(id)))).then(() => this.#propose(write, ids));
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

  async #propose(write: Write, ids: string[]): Promise<WriteResult> {
    const [request, { reliance }] = [await write.request(), write];
    return this.#node.views.read(async (view) => {
      const earlier = request && this.#node.replica.ledger.receiptOf(request.id);
      if (earlier) return replay(earlier, request);
      const proposal = new Proposal(view.snapshot, reliance ? await view.existing(ids) : []);
      await write.stage(proposal);
      const relied = { unchanged: [], kept: [], ...(reliance && { [reliance]: ids }) };
      const result = await this.#node.replica.submit(proposal.toEntry(request, relied));
      if (!result) throw new TransientError('other writes keep changing the same points; this one was not applied');
      return result;
    });
  }
}
