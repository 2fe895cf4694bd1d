import { write } from './requests.ts';

const BATCH = 20;
const KINDS = ['upsertPoints', 'setLabels', 'judgePairs', 'updatePoints', 'deletePoints'];

/** Writes batches of every kind to points of its own, one at a time, and knows what the server must hold. */
export class Client {
  name: string;
  /** How many writes were acknowledged, and the revision of the last. */
  step = 0;
  revision = 0;
  acknowledged = { points: {}, judgements: {} };

  constructor(name: string) {
    this.name = name;
  }

  /** Each of these changes every point that it names, so one that is half applied shows. */
  get next() {
    const { step, name } = this;
    const kind = KINDS[step % KINDS.length];
    const group = Math.floor(step / KINDS.length) % 5;
    const ids = Array.from({ length: BATCH }, (_, i) => `${name}-${group}-${10 + i}`);
    const entries = {
      upsertPoints: () =>
        ids.map((id, i) => ({
          id,
          features: { name: `${name}${group} n${i >> 1}`, step, filler: 'y'.repeat(1 + ((step * i) % 9000)) },
        })),
      setLabels: () => ids.map((id, i) => ({ id, label: `${name} ${step} ${i >> 1}` })),
      judgePairs: () => ids.slice(1).map((b, i) => ({ a: ids[i], b, similar: (step + i) % 2 === 0 })),
      updatePoints: () => ids.map((id) => ({ id, features: { step } })),
      deletePoints: () => ids.filter((_, i) => (step + i) % 3 === 0),
    }[kind]();
    return { kind, entries };
  }

  get ifApplied() {
    const { kind, entries } = this.next;
    const [points, judgements] = [{ ...this.acknowledged.points }, { ...this.acknowledged.judgements }];
    for (const entry of entries) {
      const old = points[entry.id];
      if (kind === 'upsertPoints') points[entry.id] = { label: old?.label ?? null, ...entry };
      if (kind === 'setLabels') points[entry.id] = { ...old, ...entry };
      if (kind === 'judgePairs') judgements[`${entry.a} ${entry.b}`] = entry;
      if (kind === 'updatePoints') points[entry.id] = { ...old, features: { ...old.features, ...entry.features } };
      if (kind === 'deletePoints') delete points[entry];
    }
    for (const [pair, { a, b }] of Object.entries(judgements)) if (!points[a] || !points[b]) delete judgements[pair];
    return { points, judgements };
  }

  /** What `holdings` found of this client's points, in the shape of `acknowledged`. */
  ownPart({ points, judgements }) {
    const owns = (id: string) => id.startsWith(`${this.name}-`);
    return {
      points: Object.fromEntries(Object.entries(points).filter(([id]) => owns(id))),
      judgements: Object.fromEntries(
        judgements.filter(({ a }) => owns(a)).map((pair) => [`${pair.a} ${pair.b}`, pair]),
      ),
    };
  }

  async write(server) {
    const { kind, entries } = this.next;
    this.revision = (await write(server, kind, entries, `${this.name} ${this.step}`)).revision;
    this.acknowledged = this.ifApplied;
    this.step++;
  }

  /** Ends when the connection does, or the server says it is stopping. Any other error is a failure. */
  async writeUntilCutOff(server) {
    try {
      for (;;) await this.write(server);
    } catch (error) {
      if (!/^(fetch failed|terminated|UNAVAILABLE)/.test(error.message)) throw error;
    }
  }
}
