import assert from 'node:assert/strict';
import type { Generation } from '../epoch/generation.ts';
import type { Catalog } from '../points/catalog.ts';
import type { FormerLabel } from '../points/labels.ts';
import type { Moment } from '../points/point-table.ts';
import type { Points } from '../points/points.ts';
import type { Generations } from './generations.ts';

/** The graph at one revision. */
export interface Snapshot {
  readonly moment: Moment;
  readonly size: number;
  readonly catalog: Catalog;
  readonly generation: Generation;
}

interface Pinned extends Snapshot {
  pins: number;
  /** Dead slots that this is the newest snapshot to see. */
  kept: number[];
  /** Replaced labels that this is the newest snapshot to see. */
  labels: FormerLabel[];
}

/**
 * The snapshots in use. While one is pinned, its slots, their labels and its generation stay. A slot goes as soon as no pinned
 * snapshot sees it, so a slow reader holds on to one copy of the graph at most, however much is written meanwhile.
 */
export class Snapshots {
  readonly #points: Points;
  readonly #generations: Generations;
  /** Oldest first. The last is current, and has a pin for that. */
  readonly #pinned: Pinned[] = [];

  constructor(points: Points, generations: Generations, first: Snapshot) {
    this.#points = points;
    this.#generations = generations;
    this.#push(first);
  }

  get current(): Snapshot {
    return this.#pinned[this.#pinned.length - 1];
  }

  pin(): Snapshot {
    (this.current as Pinned).pins++;
    return this.current;
  }

  release(snapshot: Snapshot): void {
    const pinned = snapshot as Pinned;
    assert(pinned.pins > 0, 'a snapshot is released once for each pin');
    if (--pinned.pins > 0) return;
    const position = this.#pinned.indexOf(pinned);
    this.#pinned.splice(position, 1);
    const older = this.#pinned[position - 1];
    const { labels } = this.#points;
    for (const former of pinned.labels) {
      const seen = older && this.#points.table.isVisible(former.slot, older.moment.revision);
      if (seen && labels.formerAt(former.slot, older.moment.revision) === former) older.labels.push(former);
      else labels.release(former);
    }
    for (const slot of pinned.kept) {
      if (older && this.#points.bornAt(slot) <= older.moment.revision) older.kept.push(slot);
      else this.#generations.erase(slot);
    }
    this.#generations.release(pinned.generation);
  }

  /** Runs a read on the current snapshot, which stays whole until the read ends. */
  async read<Result>(task: (snapshot: Snapshot) => Promise<Result>): Promise<Result> {
    const snapshot = this.pin();
    try {
      return await task(snapshot);
    } finally {
      this.release(snapshot);
    }
  }

  /** `ended` and `replaced` are the slots and the labels that the current snapshot sees and the next does not. */
  advance(next: Snapshot, ended: readonly number[], replaced: readonly FormerLabel[]): void {
    const previous = this.current as Pinned;
    assert(next.moment.revision > previous.moment.revision, 'revisions only rise');
    for (const former of replaced) previous.labels.push(former);
    for (const slot of ended) previous.kept.push(slot);
    this.#push(next);
    this.release(previous);
  }

  #push({ moment, size, catalog, generation }: Snapshot): void {
    this.#generations.hold(generation);
    this.#pinned.push({ moment, size, catalog, generation, pins: 1, kept: [], labels: [] });
  }
}
