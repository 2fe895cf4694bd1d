// Uses the engine with no server, and keeps a result of its own current: how many points name each as a neighbor.
import { EventEmitter, once } from 'node:events';
import { type EdgeConsumer, openEngine } from 'kith-graph';

class InDegrees extends EventEmitter implements EdgeConsumer {
  readonly #counts = new Map<string, number>();

  reset(): void {
    this.#counts.clear();
  }

  addEdge(_source: string, target: string): void {
    this.#counts.set(target, (this.#counts.get(target) ?? 0) + 1);
  }

  removeEdge(_source: string, target: string): void {
    const count = (this.#counts.get(target) ?? 0) - 1;
    if (count > 0) this.#counts.set(target, count);
    else this.#counts.delete(target);
  }

  /** Only here do the counts describe one revision of the graph. */
  settle(): void {
    const [hub] = [...this.#counts].sort(([, a], [, b]) => b - a);
    if (hub) this.emit('hub', ...hub);
  }
}

const dishes = {
  pizza: ['tomato', 'basil', 'mozzarella', 'flour'],
  gazpacho: ['tomato', 'cucumber'],
  pesto: ['basil', 'pine nuts'],
  arancini: ['mozzarella', 'rice'],
  pancakes: ['flour', 'egg'],
  sushi: ['rice', 'cucumber', 'egg'],
};

const engine = await openEngine({ config: { features: { ingredients: { type: 'set' } }, refresh: 'manual' } });
await engine.upsertPoints(Object.entries(dishes).map(([id, ingredients]) => ({ id, features: { ingredients } })));
await engine.status({ settled: true });

const inDegrees = new InDegrees();
async function printHubAfter(change: () => unknown): Promise<void> {
  const [[id, count]] = await Promise.all([once(inDegrees, 'hub'), change()]);
  console.log(`${id} is a neighbor of ${count} dishes`);
}

await printHubAfter(() => engine.live?.attach(inDegrees));
await printHubAfter(() => engine.deletePoints(['pizza']));
await engine.close();
