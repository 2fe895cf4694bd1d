import type { Engine } from '../engine/engine.ts';
import { KithError } from '../engine/errors.ts';
import type { LiveGraph } from '../engine/live-graph.ts';
import { Loaders } from './loaders.ts';
import type { TextMeter } from './metering.ts';
import { Turns } from './pacing.ts';

/** What resolvers share while one result is computed. Each event of a subscription gets its own, so no cache goes stale. */
export class Context {
  readonly engine: Engine;
  /** Null when the result is known to be small. */
  readonly turns: Turns | null;
  /** Undefined while a subscription opens, which builds no result. */
  readonly meter: TextMeter | undefined;
  #loaders: Loaders | undefined;

  constructor(engine: Engine, { large, meter }: { large: boolean; meter?: TextMeter }) {
    this.engine = engine;
    this.meter = meter;
    this.turns = large ? new Turns() : null;
  }

  get loaders(): Loaders {
    this.#loaders ??= new Loaders(this.engine);
    return this.#loaders;
  }

  get live(): LiveGraph {
    if (this.engine.live) return this.engine.live;
    throw new KithError(
      'UNAVAILABLE',
      'edges, clusters and predictions need the live graph, which is off; start the server without --no-live-graph',
    );
  }
}
