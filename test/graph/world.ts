// Drives the consumers with deltas made from a graph that a test states outright.
import { onTestFinished } from 'vitest';
import { openAnalytics } from '../../src/engine/analytics/analytics.ts';
import { parseConfig } from '../../src/engine/config.ts';

export const names = (count, prefix = 'p') => Array.from({ length: count }, (_, i) => `${prefix}${i}`);

function fakeMemory() {
  const table = () => ({ nextId: 1, members: new Map() });
  const kinds = { DUPLICATES: table(), COMMUNITIES: table(), ALERTS: table() };
  return {
    readClusters: (kind) => kinds[kind],
    async writeClusters(kind, nextId, moves) {
      kinds[kind].nextId = nextId;
      for (const [id, cluster] of moves) {
        if (cluster === null) kinds[kind].members.delete(id);
        else kinds[kind].members.set(id, cluster);
      }
    },
  };
}

export class World {
  config;
  analytics;
  memory = fakeMemory();
  logged: string[] = [];
  revision = 0;
  /** From id to its list of [target, score, duplicateScore]. */
  neighborhoods = new Map();
  labels = new Map();
  judged = new Map();
  #options;
  #slots = new Map();
  #freeSlots = [];
  #slotCount = 0;
  #changed = new Set();
  #rewritten = new Set();
  #notes = { labels: [], judgements: [] };
  #fresh = true;

  constructor(graph = {}, options = {}) {
    this.config = parseConfig({ graph });
    this.#options = options;
    this.#open();
    onTestFinished(() => this.analytics.close());
  }

  get graph() {
    return this.analytics.graph;
  }

  get ids() {
    return [...this.neighborhoods.keys()];
  }

  get judgements() {
    return [...this.judged.values()];
  }

  get edges() {
    return [...this.neighborhoods].flatMap(([source, list]) =>
      list.map(([target, score, duplicateScore]) => ({ source, target, score, duplicateScore })),
    );
  }

  set(id, list = []) {
    const rounded = list.map(([target, score, duplicate = score]) => [
      target,
      Math.fround(score),
      Math.fround(duplicate),
    ]);
    if (String(rounded) === this.neighborhoods.get(id)?.toString()) return;
    this.neighborhoods.set(id, rounded);
    this.#changed.add(id);
  }

  /** Links each pair both ways. */
  link(...pairs) {
    for (const [a, b, score] of pairs) {
      this.set(a, [...(this.neighborhoods.get(a) ?? []), [b, score]]);
      this.set(b, [...(this.neighborhoods.get(b) ?? []), [a, score]]);
    }
  }

  clique(ids, score) {
    for (const [i, a] of ids.entries()) for (const b of ids.slice(0, i)) this.link([a, b, score]);
  }

  /** Moves the point to a new slot, as an update does. */
  rewrite(id) {
    this.#rewritten.add(id);
    this.#changed.add(id);
    for (const [source, list] of this.neighborhoods)
      if (list.some(([target]) => target === id)) this.#changed.add(source);
  }

  delete(id) {
    this.#rewritten.add(id);
    this.neighborhoods.delete(id);
    if (this.labels.delete(id)) this.#notes.labels.push({ id, label: null, lost: true });
    for (const [key, { a, b }] of this.judged) {
      if ((a === id || b === id) && this.judged.delete(key)) {
        this.#notes.judgements.push({ a, b, similar: null, lost: true });
      }
    }
    for (const [source, list] of this.neighborhoods) {
      if (!list.some(([target]) => target === id)) continue;
      this.set(
        source,
        list.filter(([target]) => target !== id),
      );
    }
  }

  label(id, label) {
    if (label === null) this.labels.delete(id);
    else this.labels.set(id, label);
    this.#notes.labels.push({ id, label });
  }

  judge(a, b, similar) {
    const key = [a, b].sort().join(' ');
    if (similar === null) this.judged.delete(key);
    else this.judged.set(key, { a, b, similar });
    this.#notes.judgements.push({ a, b, similar });
  }

  /** The deltas of one step, which hands over everything since the last. */
  deltas({ reset = false, parts = 1 } = {}) {
    const whole = reset || this.#fresh;
    const left = [];
    for (const id of whole ? [...this.#slots.keys()] : this.#rewritten) {
      if (this.#slots.has(id)) left.push(this.#slots.get(id));
      this.#slots.delete(id);
    }
    const sources = whole ? this.ids : [...this.#changed].filter((id) => this.neighborhoods.has(id));
    const ids = sources.filter((id) => !this.#slots.has(id));
    this.#freeSlots = this.#freeSlots.concat(left);
    for (const id of ids) this.#slots.set(id, this.#freeSlots.pop() ?? this.#slotCount++);
    // What a deleted point lost goes without saying, unless it is back.
    const told = ({ lost, id, a = id, b = id }) => !lost || (this.#slots.has(a) && this.#slots.has(b));
    const notes = whole
      ? { labels: [...this.labels].map(([id, label]) => ({ id, label })), judgements: this.judgements }
      : { labels: this.#notes.labels.filter(told), judgements: this.#notes.judgements.filter(told) };
    this.revision++;
    this.#fresh = false;
    this.#notes = { labels: [], judgements: [] };
    this.#changed.clear();
    this.#rewritten.clear();
    return Array.from({ length: parts }, (_, part) => ({
      revision: this.revision,
      reset: whole && part === 0,
      partial: part < parts - 1,
      left: Uint32Array.from(part === 0 && !whole ? left : []),
      joined: {
        slots: Uint32Array.from(part === 0 ? ids : [], (id) => this.#slots.get(id)),
        ids: part === 0 ? ids : [],
      },
      neighborhoods: this.#pack(sources.filter((_, i) => i % parts === part)),
      ...(part === parts - 1 ? notes : { labels: [], judgements: [] }),
    }));
  }

  /** Hands a step over without waiting for the consumers. */
  async send(options = {}) {
    for (const delta of this.deltas(options)) await this.analytics.take(delta);
  }

  async step(options = {}) {
    await this.send(options);
    await this.analytics.settled();
  }

  async restart() {
    await this.analytics.close();
    this.#open();
    await this.step();
  }

  #open() {
    const note = (message) => this.logged.push(message);
    this.#fresh = true;
    this.analytics = openAnalytics({
      config: this.config,
      memory: this.memory,
      inline: true,
      onDeath: (error) => {
        throw error;
      },
      log: { info: note, warn: note, error: note },
      ...this.#options,
    });
  }

  #pack(sources) {
    const lists = sources.map((id) => this.neighborhoods.get(id));
    const edges = lists.flat();
    let end = 0;
    return {
      sources: Uint32Array.from(sources, (id) => this.#slots.get(id)),
      ends: Uint32Array.from(lists, ({ length }) => {
        end += length;
        return end;
      }),
      targets: Uint32Array.from(edges, ([target]) => this.#slots.get(target)),
      scores: Float32Array.from(edges, (edge) => edge[1]),
      duplicateTargets: Uint32Array.from(edges, ([target]) => this.#slots.get(target)),
      duplicateScores: Float32Array.from(edges, (edge) => edge[2]),
    };
  }
}

/** Gives each point, from id to coordinates, its k best by a score of their distance, with ties falling by id. */
export function connect(world, places, score) {
  for (const [id, here] of places) {
    const best = [];
    for (const [other, there] of places) {
      let squared = 0;
      for (let i = 0; i < here.length; i++) squared += (here[i] - there[i]) * (here[i] - there[i]);
      const scores = other === id ? null : score(Math.sqrt(squared));
      if (!scores || scores[0] < best[world.config.graph.k - 1]?.[1]) continue;
      best.push([other, ...scores]);
      best.sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)).splice(world.config.graph.k);
    }
    world.set(id, best);
  }
}
