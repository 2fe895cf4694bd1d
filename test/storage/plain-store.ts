import { seededRandom } from '../../src/engine/hash.ts';
import { openStore } from '../../src/engine/storage/lmdb-store.ts';
import type { Store, StoreChange } from '../../src/engine/storage/store.ts';

export const head = (revision: number): StoreChange => ({
  kind: 'head',
  head: { revision, features: [], config: '{}', drift: { points: 0, labels: 0, judgements: 0 }, loading: false },
});

export const point = (key: number, bytes = 1000, fill = key): StoreChange => ({
  kind: 'point',
  key,
  record: new Uint8Array(bytes).fill(fill),
});

const text = (record: Uint8Array) => Buffer.from(record).toString('latin1');

/** Everything that a store holds, in the shape of `PlainStore.contents`. */
export function contents(store: Store) {
  return {
    head: store.readHead(),
    epoch: store.readEpoch(),
    points: Array.from(store.readPoints(), ([key, record]) => [key, text(record)]),
    labels: [...store.readLabels()],
    judgements: [...store.readJudgements()],
    requests: new Map(store.readRequests()),
  };
}

export async function withStore<Result>(dir: string, use: (store: Store) => Result | Promise<Result>) {
  const store = await openStore(dir);
  try {
    return await use(store);
  } finally {
    await store.close();
  }
}

/** The store's twin: what each change means, on maps. */
export class PlainStore {
  head = null;
  epoch = null;
  points = new Map();
  labels = new Map();
  judgements = new Map();
  requests = new Map();

  commit(changes) {
    const set = (map, key, value) => (value === null ? map.delete(key) : map.set(key, value));
    for (const change of changes) {
      if (change.kind === 'point') this.points.set(change.key, text(change.record));
      if (change.kind === 'label') set(this.labels, change.key, change.label);
      if (change.kind === 'request') set(this.requests, change.id, change.result);
      if (change.kind === 'head') this.head = change.head;
      if (change.kind === 'epoch') this.epoch = change.epoch;
      if (change.kind === 'judgement') {
        const pair = [change.a, change.b].sort((a, b) => a - b);
        set(this.judgements, String(pair), change.similar === null ? null : [...pair, change.similar]);
      }
      if (change.kind === 'delete') {
        this.points.delete(change.key);
        this.labels.delete(change.key);
        for (const [pair, [a, b]] of this.judgements)
          if (a === change.key || b === change.key) this.judgements.delete(pair);
      }
    }
  }

  get contents() {
    const sorted = (rows) => [...rows].sort((x, y) => x[0] - y[0] || x[1] - y[1]);
    return {
      head: this.head,
      epoch: this.epoch,
      points: sorted(this.points),
      labels: sorted(this.labels),
      judgements: sorted(this.judgements.values()),
      requests: this.requests,
    };
  }
}

/** Makes commits of every kind of change, over few enough keys that they collide. */
export function randomCommits(seed: number, { keys = 300, largest = 30_000 } = {}) {
  const random = seededRandom(seed);
  const below = (n: number) => Math.floor(random() * n);
  const oneOf = (...options) => options[below(options.length)];
  const size = () => Math.floor(largest ** random()) - 1;
  const name = () => oneOf('', 'é', '\ud800', '\ud801', '\0', 'x'.repeat(5000)) + below(4);
  const makers = [
    () => point(below(keys), size(), below(256)),
    () => point(below(keys), size(), below(256)),
    () => ({ kind: 'delete', key: below(keys) }),
    () => ({ kind: 'label', key: below(keys), label: oneOf(null, '', name()) }),
    () => ({ kind: 'judgement', a: below(10), b: 10 + below(keys), similar: oneOf(true, false, null) }),
    () => ({ kind: 'judgement', a: 10 + below(keys), b: below(10), similar: oneOf(true, false, null) }),
    () => ({ kind: 'request', id: name(), result: oneOf(null, { revision: below(99), count: below(9) }) }),
  ];
  let revision = 0;
  return (): StoreChange[] => [
    ...Array.from({ length: Math.floor(keys ** random()) }, () => oneOf(...makers)()),
    ...(below(8) === 0 ? [{ kind: 'epoch', epoch: { weights: new Float32Array(size()).fill(revision) } }] : []),
    head(++revision),
  ];
}
