import { randomInt } from 'node:crypto';
import { hashText } from '../../hash.ts';
import type { GraphChange } from '../../live-graph.ts';
import { NONE } from '../tables/columns.ts';
import type { Nodes } from '../tables/nodes.ts';
import type { EdgeRun, Inbox } from './inbox.ts';
import { Journal } from './journal.ts';

const PART_EDGES = 2_000;
const BUSY_MS = 100;
/** However small the graph, the journal goes back this many edges. */
const HISTORY_EDGES = 2 ** 20;

/** Edge changes in columns, which cross between threads faster than objects. NaN stands for no edge. */
export interface EdgePart extends Omit<GraphChange, 'upserted' | 'removed'> {
  sources: string[];
  targets: string[];
  before: number[];
  after: number[];
}

/** A reader on its way from one journal position (NONE: from nothing) to another. It has arrived when they are equal. */
interface Place {
  from: number;
  to: number;
  revision: number;
  /** The next node of a snapshot, or else the next record. */
  next: number;
}

const NO_EDGES: EdgeRun = { targets: new Int32Array(0), scores: new Float32Array(0), start: 0, end: 0 };

/**
 * Serves edge changes from the journal. A reader is nothing but its cursor, so it can resume from any part, and all the
 * parts of a revision show that revision however the graph has moved on. One that the journal has left behind starts over.
 */
export class EdgeReaders {
  readonly journal: Journal;
  readonly #nodes: Nodes;
  readonly #k: number;
  readonly #cursors = new Map<string, string>();
  #revision = 0;
  /** Signs cursors, so that one from another run is known for what it is. */
  readonly #secret = randomInt(2 ** 31);
  #writing = true;
  #busyUntil = 0;

  constructor(nodes: Nodes, inbox: Inbox) {
    this.journal = new Journal(inbox);
    this.#nodes = nodes;
    this.#k = inbox.k;
  }

  /** Whether some reader is taking one part of a long change after another. */
  get areBusy(): boolean {
    return performance.now() < this.#busyUntil;
  }

  open(reader: string, cursor: string): void {
    this.#cursors.set(reader, cursor);
  }

  close(reader: string): void {
    this.#cursors.delete(reader);
  }

  beginStep(): void {
    this.#writing = true;
  }

  endStep(revision: number): void {
    this.journal.endStep();
    this.#revision = revision;
    this.#writing = false;
  }

  /**
   * Shortens the journal, less so while an open reader needs it, and frees the deleted points that it no longer names.
   * `settled` is the position that the consumers have reached, and `reset` says that they came there by a reset.
   */
  trim(settled: number, reset: boolean): void {
    for (let node = 0; reset && node < this.#nodes.bound; node++) {
      if (!this.journal.hasRecordOf(node)) this.#nodes.release(node);
    }
    const { end } = this.journal;
    const least = HISTORY_EDGES / this.#k;
    let keep = Math.min(settled, end - Math.max(least, this.#nodes.size / 8));
    const furthest = end - 4 * Math.max(least, this.#nodes.size);
    for (const cursor of this.#cursors.values()) {
      const place = this.#parse(cursor);
      if (place && oldestNeeded(place) >= furthest) keep = Math.min(keep, oldestNeeded(place));
    }
    this.journal.trim(keep, (node) => this.#nodes.release(node));
  }

  pull(reader: string): EdgePart | undefined {
    const cursor = this.#cursors.get(reader);
    if (cursor === undefined || this.#writing) return undefined;
    const known = this.#parse(cursor);
    const underWay = known && known.from !== known.to;
    const from = known?.to ?? NONE;
    const place = underWay ? known : { from, to: this.journal.end, revision: this.#revision, next: Math.max(from, 0) };
    const part: EdgePart = {
      revision: place.revision,
      cursor,
      reset: !known,
      partial: false,
      sources: [],
      targets: [],
      before: [],
      after: [],
    };
    part.partial = this.#fill(part, place);
    if (part.partial) this.#busyUntil = performance.now() + BUSY_MS;
    part.cursor = this.#format(part.partial ? place : { ...place, from: place.to, next: 0 });
    this.#cursors.set(reader, part.cursor);
    return part.reset || underWay || part.sources.length > 0 ? part : undefined;
  }

  /** Advances the place, and says whether there is further to go. */
  #fill(part: EdgePart, place: Place): boolean {
    const { journal } = this;
    const snapshot = place.from === NONE;
    const end = snapshot ? this.#nodes.bound : place.to;
    for (; place.next < end && part.sources.length < PART_EDGES; place.next++) {
      const node = snapshot ? place.next : journal.firstChange(place.next, place.from);
      if (node === NONE) continue;
      this.#compare(
        part,
        node,
        snapshot ? NO_EDGES : journal.edgesAt(node, place.from),
        journal.edgesAt(node, place.to),
      );
    }
    return place.next < end;
  }

  #compare(part: EdgePart, node: number, before: EdgeRun, after: EdgeRun): void {
    const { ids } = this.#nodes;
    const tell = (target: number, was: number, is: number) => {
      part.sources.push(ids[node]);
      part.targets.push(ids[target]);
      part.before.push(was);
      part.after.push(is);
    };
    for (let i = before.start; i < before.end; i++) {
      if (Number.isNaN(scoreIn(after, before.targets[i]))) tell(before.targets[i], before.scores[i], Number.NaN);
    }
    for (let i = after.start; i < after.end; i++) {
      const was = scoreIn(before, after.targets[i]);
      if (was !== after.scores[i]) tell(after.targets[i], was, after.scores[i]);
    }
  }

  #format({ from, to, revision, next }: Place): string {
    const text = [from, to, revision, next].map((field) => field.toString(36)).join('.');
    return `${text}.${hashText(text, this.#secret).toString(36)}`;
  }

  /** Undefined for a cursor that cannot be resumed. */
  #parse(cursor: string): Place | undefined {
    const [from, to, revision, next] = cursor.split('.', 4).map((field) => Number.parseInt(field, 36));
    const place = { from, to, revision, next };
    if (next === undefined || this.#format(place) !== cursor) return undefined;
    return oldestNeeded(place) >= this.journal.start && to <= this.journal.end ? place : undefined;
  }
}

function oldestNeeded({ from, to }: Place): number {
  return from === NONE ? to : from;
}

function scoreIn({ targets, scores, start, end }: EdgeRun, target: number): number {
  for (let i = start; i < end; i++) if (targets[i] === target) return scores[i];
  return Number.NaN;
}
