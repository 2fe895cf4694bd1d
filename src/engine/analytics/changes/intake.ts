import assert from 'node:assert/strict';
import type { Pacer } from '../../threads/pacer.ts';
import { NONE, NodeSet } from '../tables/columns.ts';
import type { Nodes } from '../tables/nodes.ts';
import type { GraphDelta, Neighborhoods, Trust } from './delta.ts';
import type { EdgeReaders } from './edge-readers.ts';
import type { Inbox } from './inbox.ts';

/** What a step did. */
export interface Step extends Trust {
  revision: number;
  reset: boolean;
  /** The nodes whose edges or label it restated, until the next step. */
  touched: Int32Array;
}

/** Turns whole steps from slots into nodes, and enters them in the inbox and the journal. */
export class Intake {
  readonly #nodes: Nodes;
  readonly #inbox: Inbox;
  readonly #feed: EdgeReaders;
  readonly #pacer: Pacer;
  readonly #left = new NodeSet();
  readonly #touched = new NodeSet();
  /** False until the first step ends. No reader can have a cursor before that. */
  #hasEdges = false;

  constructor(nodes: Nodes, inbox: Inbox, feed: EdgeReaders, pacer: Pacer) {
    this.#nodes = nodes;
    this.#inbox = inbox;
    this.#feed = feed;
    this.#pacer = pacer;
  }

  async take(deltas: GraphDelta[]): Promise<Step> {
    const [nodes, inbox, pacer] = [this.#nodes, this.#inbox, this.#pacer];
    const [{ reset }, { revision, scores = 'matches', outgrown = null }] = [deltas[0], deltas[deltas.length - 1]];
    this.#touched.clear();
    this.#feed.beginStep();
    if (reset) {
      // With every node's edges in the journal, readers go on from their cursors and get only what differs.
      for (let node = 0; this.#hasEdges && node < nodes.bound; node++) this.#feed.journal.save(node);
      nodes.leaveAll();
      inbox.clear();
      inbox.reset = true;
      inbox.resumed = deltas[0].resumed ?? false;
    }
    for (const { left, joined, neighborhoods } of deltas) {
      for (const slot of left) {
        const node = nodes.leave(slot);
        if (node === NONE) continue;
        this.#left.add(node);
        this.#empty(node);
      }
      for (const [i, id] of joined.ids.entries()) {
        nodes.join(joined.slots[i], id);
        if (i % 256 === 255 && pacer.due) await pacer.pause();
      }
      for (let i = 0; i < neighborhoods.sources.length; i++) this.#restate(neighborhoods, i);
      if (pacer.due) await pacer.pause();
    }
    for (const node of this.#left.view()) if (!nodes.isAlive(node)) inbox.notes.push({ kind: 'gone', node });
    this.#left.clear();
    for (const delta of deltas) {
      this.#note(delta);
      if (pacer.due) await pacer.pause();
    }
    this.#feed.endStep(revision);
    this.#hasEdges = true;
    return { revision, reset, scores, outgrown, touched: this.#touched.view() };
  }

  #empty(node: number): number {
    if (this.#hasEdges) this.#feed.journal.save(node);
    this.#touched.add(node);
    return this.#inbox.empty(node);
  }

  #restate(neighborhoods: Neighborhoods, index: number): void {
    const { sources, ends, targets, scores, duplicateTargets, duplicateScores } = neighborhoods;
    const source = this.#nodes.inSlot(sources[index]);
    if (source === NONE) return;
    const start = index === 0 ? 0 : ends[index - 1];
    assert(ends[index] - start <= this.#inbox.k, 'a neighborhood has at most k edges');
    const row = this.#empty(source);
    if (neighborhoods.origins) this.#inbox.origins[row] = neighborhoods.origins[index];
    for (let i = start; i < ends[index]; i++) {
      const target = this.#nodes.inSlot(targets[i]);
      if (target !== NONE) this.#inbox.edges.append(row, target, scores[i]);
      const duplicate = this.#nodes.inSlot(duplicateTargets[i]);
      if (duplicate !== NONE) this.#inbox.duplicateEdges.append(row, duplicate, duplicateScores[i]);
    }
  }

  #note({ labels, judgements }: GraphDelta): void {
    const [nodes, { notes }] = [this.#nodes, this.#inbox];
    for (const { id, label } of labels) {
      const node = nodes.find(id);
      if (!nodes.isAlive(node)) continue;
      notes.push({ kind: 'label', node, label });
      this.#touched.add(node);
    }
    for (const { a: first, b: second, similar } of judgements) {
      const [a, b] = [nodes.find(first), nodes.find(second)];
      if (a !== b && nodes.isAlive(a) && nodes.isAlive(b)) notes.push({ kind: 'judgement', a, b, similar });
    }
  }
}
