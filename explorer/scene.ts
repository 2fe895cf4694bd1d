import { ApiError, request, subscribe } from './api.ts';
import { coalesce } from './coalesce.ts';
import { DetailsDocument, type DetailsQuery, NeighborhoodDocument } from './generated/operations.ts';
import type { PointRecord } from './records.ts';
import type { StatusMonitor } from './status.ts';

export const MAX_SHOWN = 250;
/** The key of the described point. No stored point has an empty id. */
export const DESCRIBED = '';

export type Details = PointRecord & Omit<NonNullable<DetailsQuery['pointsById'][number]>, 'id'>;

export interface Shown {
  /** Null when the id names no point, and undefined until that is known. */
  details?: Details | null;
  neighbors: { id: string; score: number }[];
  stop(): void;
}

/**
 * The part of the graph on screen: some roots, and the neighbors of every shown point that is expanded. Each shown
 * point has a subscription, so the edges among them all are live.
 */
export class Scene {
  readonly shown = new Map<string, Shown>();
  readonly expanded = new Set<string>();
  roots: string[] = [];
  error: Error | undefined;
  readonly #status: StatusMonitor;
  readonly #listeners: (() => void)[] = [];
  #description: PointRecord['features'] = {};
  #frame = 0;

  constructor(status: StatusMonitor) {
    this.#status = status;
    status.onChange(this.#loadDetails);
  }

  /** Called at most once a frame. */
  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  /** Starts afresh. A lone root is expanded. */
  show(roots: string[]): void {
    for (const { stop } of this.shown.values()) stop();
    this.shown.clear();
    this.expanded.clear();
    this.roots = roots;
    this.error = undefined;
    this.expand(roots.length === 1 ? roots : []);
  }

  describe(features: PointRecord['features']): void {
    this.#description = features;
    this.show([DESCRIBED]);
  }

  expand(keys: Iterable<string>): void {
    for (const key of keys) this.expanded.add(key);
    this.#changed();
  }

  collapse(key: string): void {
    this.expanded.delete(key);
    this.#changed();
  }

  #changed(): void {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#reconcile();
      for (const listener of this.#listeners) listener();
    });
  }

  #reconcile(): void {
    const wanted = new Set(this.roots);
    // A Set's iterator reaches what is added on the way, which makes this a breadth-first walk.
    for (const key of wanted) {
      if (!this.expanded.has(key)) continue;
      for (const { id } of this.shown.get(key)?.neighbors ?? []) if (wanted.size < MAX_SHOWN) wanted.add(id);
    }
    for (const [key, { stop }] of this.shown) {
      if (wanted.has(key)) continue;
      stop();
      this.shown.delete(key);
      this.expanded.delete(key);
    }
    const added = [...wanted].filter((key) => !this.shown.has(key));
    for (const key of added) this.shown.set(key, this.#watch(key));
    if (added.length > 0) this.#loadDetails();
  }

  #watch(key: string): Shown {
    const features = this.#description;
    const shown: Shown = {
      details: key === DESCRIBED ? { id: null, label: null, features } : undefined,
      neighbors: [],
      stop: subscribe(
        NeighborhoodDocument,
        { point: key === DESCRIBED ? { features } : { id: key } },
        ({ neighborhoodChanged }) => {
          shown.neighbors = neighborhoodChanged.neighbors.map(({ point, score }) => ({ id: point.id, score }));
          this.#changed();
        },
        (error) => {
          this.error = error;
          this.#changed();
        },
      ),
    };
    return shown;
  }

  // Clusters and labels are asked for by id, since their subscriptions would carry those of the whole graph.
  readonly #loadDetails = coalesce(async () => {
    const asked = [...this.shown].filter(([key]) => key !== DESCRIBED);
    if (asked.length === 0) return;
    try {
      const { pointsById } = await request(DetailsDocument, { ids: asked.map(([id]) => id), live: this.#status.live });
      for (const [i, [, shown]] of asked.entries()) shown.details = pointsById[i];
    } catch (error) {
      // The status monitor reports a lost server, and has this run again when it is back.
      if (error instanceof ApiError && error.code !== 'UNAVAILABLE') this.error = error;
    }
    this.#changed();
  });
}
