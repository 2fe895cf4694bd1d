import type { LabelInput } from '../../engine.ts';
import type { Reach } from '../../live-graph.ts';
import type { Trust } from '../changes/delta.ts';
import { NONE } from '../tables/columns.ts';
import { Around } from '../tables/edge-table.ts';
import type { AlertLog } from './alert-log.ts';
import { FULL_STRENGTH, isSure, type Links, strengthFrom, strengthOf } from './links.ts';

/** What was written between two revisions that the live graph has yet to reach. */
export interface EarlyStep extends Pick<Trust, 'outgrown'> {
  after: number;
  revision: number;
  /** Each with its top k at the revision, less those that no alert could use. A deleted point has none. */
  written: { id: string; targets: string[]; scores: number[] }[];
  labels: LabelInput[];
}

interface Recent {
  /** The revisions of the steps that last had the point, and its label, or -1. */
  written: number;
  relabelled: number;
  label: string | null;
  links: { other: string; strength: number; revision: number }[];
}

/**
 * The writes that the links lack, laid over them. Every link here and there was an edge at some revision, and neither of
 * its points has been written since, so a chain over both is a true one. The chains that it misses come with the live graph.
 */
export class RecentWrites {
  /** Up to here, it and the links have every write between them. */
  revision = -1;
  readonly #links: Links;
  readonly #nodeOf: (id: string) => number;
  readonly #points = new Map<string, Recent>();
  readonly #around = new Around();
  #outgrown: Trust['outgrown'] = null;
  #provisional = false;

  constructor(links: Links, nodeOf: (id: string) => number) {
    this.#links = links;
    this.#nodeOf = nodeOf;
  }

  /** Returns the ids that the step names. */
  add({ revision, outgrown, written, labels }: EarlyStep): string[] {
    if (revision <= this.revision) return [];
    [this.revision, this.#outgrown] = [revision, outgrown];
    for (const { id, label } of labels) Object.assign(this.#recent(id), { label, relabelled: revision });
    for (const { id } of written) Object.assign(this.#recent(id), { written: revision, links: [] });
    for (const { id, targets, scores } of written) {
      for (const [i, other] of targets.entries()) {
        const strength = strengthOf(scores[i]);
        this.#recent(id).links.push({ other, strength, revision });
        this.#recent(other).links.push({ other: id, strength, revision });
      }
    }
    return [...labels, ...written].map(({ id }) => id);
  }

  /** Forgets what the links have by now, and returns the ids of the rest. Provisional links count for nothing. */
  dropUpTo(revision: number, provisional: boolean): string[] {
    this.revision = Math.max(this.revision, revision);
    this.#provisional = provisional;
    if (provisional) return [];
    for (const [id, recent] of this.#points) {
      if (recent.written <= revision) recent.written = -1;
      if (recent.relabelled <= revision) recent.relabelled = -1;
      recent.links = recent.links.filter((link) => link.revision > revision);
      if (Math.max(recent.written, recent.relabelled) < 0 && recent.links.length === 0) this.#points.delete(id);
    }
    return [...this.#points.keys()];
  }

  /** Enters in the log those of these points that are within reach, and all that lie within reach through them. */
  spread(log: AlertLog, ids: readonly string[]): void {
    const { label, minScore } = log.terms;
    const least = Math.max(1, strengthFrom(minScore));
    const isOpen = (id: string) => !log.has(id) && this.#labelOf(id) === null;
    const reached: Reach[] = [];
    const extend = ({ score, path }: Reach, point: string, strength: number) => {
      const reach = { point, label, score: Math.min(score, strength / FULL_STRENGTH), path: [point, ...path] };
      log.enterEarly(reach, this.revision);
      reached.push(reach);
    };
    const reachOf = (id: string): Reach | null => {
      if (this.#labelOf(id) === label) return { point: id, label, score: 1, path: [id] };
      const { reach, revision } = log.known(id, this.#links.ids) ?? {};
      const holds = reach?.path.every((step) => step !== '' && this.#changedAt(step) <= (revision ?? -1));
      return reach && holds && strengthFrom(reach.score) >= least ? reach : null;
    };

    for (const id of ids) {
      const own = this.#labelOf(id) === label ? reachOf(id) : null;
      if (own) reached.push(own);
      for (const { other, strength } of isOpen(id) ? this.#linksOf(id, least) : []) {
        const rest = reachOf(other);
        if (rest && !log.has(id)) extend(rest, id, strength);
        if (rest) break;
      }
    }
    for (const reach of reached) {
      for (const { other, strength } of this.#linksOf(reach.point, least))
        if (isOpen(other)) extend(reach, other, strength);
    }
  }

  #recent(id: string): Recent {
    const recent = this.#points.get(id) ?? { written: -1, relabelled: -1, label: null, links: [] };
    this.#points.set(id, recent);
    return recent;
  }

  #changedAt(id: string): number {
    const recent = this.#points.get(id);
    return recent ? Math.max(recent.written, recent.relabelled) : -1;
  }

  #labelOf(id: string): string | null {
    const recent = this.#points.get(id);
    if (recent && recent.relabelled >= 0) return recent.label;
    const node = this.#nodeOf(id);
    return this.#links.ids[node] === id ? this.#links.labels[node] : null;
  }

  /** Those that have at least this strength, and are sure. */
  #linksOf(id: string, least: number): { other: string; strength: number }[] {
    const [{ ids, table }, around, recent] = [this.#links, this.#around, this.#points.get(id)];
    const writtenAt = (other: string) => this.#points.get(other)?.written ?? -1;
    const found = (recent?.links ?? []).filter(
      (link) => link.strength >= least && writtenAt(link.other) <= link.revision,
    );
    const node = writtenAt(id) < 0 && !this.#provisional ? this.#nodeOf(id) : NONE;
    for (let i = ids[node] === id ? table.around(node, around) : 0; i-- > 0; ) {
      const [other, strength] = [ids[around.nodes[i]], around.scores[i]];
      if (strength >= least && other !== '' && writtenAt(other) < 0) found.push({ other, strength, revision: -1 });
    }
    return found.filter(({ strength }) => isSure(strength, this.#outgrown));
  }
}
