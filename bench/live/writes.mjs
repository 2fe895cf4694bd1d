import { setTimeout } from 'node:timers/promises';
import { seededRandom } from '../../dist/engine/hash.js';

const TICK_MS = 10;

/** Single-point writes: 80% inserts of points that are held out, 10% updates and 10% deletes. */
export class Writes {
  present = [];
  #absent = [];
  #size;
  #random = seededRandom(1);
  #copies = 0;

  constructor(points, heldOut) {
    for (const point of points) (this.#random() < heldOut ? this.#absent : this.present).push(point);
    this.#size = this.present.length;
  }

  /** Sends by the clock, however slowly the answers come, and returns each write's revision and times in seconds. */
  async run(engine, perSecond, until) {
    const [start, answers] = [performance.now(), []];
    let running = true;
    const ended = until.finally(() => {
      running = false;
    });
    while (running) {
      await setTimeout(TICK_MS);
      const sent = performance.now() / 1000;
      while (answers.length < (sent - start / 1000) * perSecond) {
        answers.push(this.#send(engine).then(({ revision }) => ({ revision, sent, time: performance.now() / 1000 })));
      }
    }
    await ended;
    return Promise.all(answers);
  }

  /** Deletes points until there are as many as at first. */
  async undo(engine) {
    const extra = this.present.splice(this.#size);
    this.#absent = this.#absent.concat(extra);
    for (let at = 0; at < extra.length; at += 5_000) {
      await engine.deletePoints(extra.slice(at, at + 5_000).map(({ id }) => id));
      await engine.status({ settled: true });
    }
  }

  #send(engine) {
    const kind = this.#random();
    if (kind < 0.1) {
      const point = this.#take(this.present);
      this.#absent.push(point);
      return engine.deletePoints([point.id]);
    }
    if (kind < 0.2) return engine.upsertPoints([this.#altered(this.#any())]);
    const point = this.#take(this.#absent) ?? { ...this.#altered(this.#any()), id: `copy ${this.#copies++}` };
    this.present.push(point);
    return engine.upsertPoints([point]);
  }

  /** The point with the first of its features taken from another. */
  #altered(point) {
    const [name] = Object.keys(point.features);
    return { ...point, features: { ...point.features, [name]: this.#any().features[name] } };
  }

  #any() {
    return this.present[Math.floor(this.#random() * this.present.length)];
  }

  #take(points) {
    const i = Math.floor(this.#random() * points.length);
    const point = points[i];
    const last = points.pop();
    if (i < points.length) points[i] = last;
    return point;
  }
}
