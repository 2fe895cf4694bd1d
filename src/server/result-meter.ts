import type { Copying, Engine } from '../engine/engine.ts';
import { KithError } from '../engine/errors.ts';
import type { TextMeter } from '../resolvers/metering.ts';
import { Semaphore } from './semaphore.ts';
import { type Limits, overLimit } from './settings.ts';

/** A stored point is at most about twice as long as its JSON. */
const STORED_BYTES_A_BYTE = 2;
/** A result may always copy this much, since it need not show all that it reads. */
const SMALL_BYTES = 2 ** 24;
const FULL_RESULTS = 4;
/** A read is counted only when it is answered, so an operation may not start all of its reads at once. */
const READS_AT_ONCE = 16;

export const resultTooLarge = (limits: Limits) => overLimit(limits, 'responseBytes', 'the result has too many bytes');

const mostCopied = ({ responseBytes }: Limits) => Math.max(SMALL_BYTES, STORED_BYTES_A_BYTE * responseBytes);

/** Bounds the memory of the results that are being built: each one, and all together. */
export class ResultMeters {
  readonly limits: Limits;
  /** The bytes of points that unfinished results have copied. */
  held = 0;
  /** The engine fetches together the points of all the subscriptions that share one of these. */
  readonly #withFeatures = () => this.#forEvent(true);
  readonly #withoutFeatures = () => this.#forEvent(false);

  constructor(limits: Limits) {
    this.limits = limits;
  }

  /** The same engine, with a bound on the points that it copies for each event of a subscription. */
  forStreams(engine: Engine, features: boolean): Engine {
    const copying = features ? this.#withFeatures : this.#withoutFeatures;
    return { ...engine, watch: (point, options) => engine.watch(point, options, copying) };
  }

  #forEvent(features: boolean): Copying {
    let left = mostCopied(this.limits);
    const charge = (bytes: number) => {
      left -= bytes;
      if (left < 0) throw resultTooLarge(this.limits);
    };
    return { features, charge };
  }
}

/** Counts what one result takes while it is built, and stops it as soon as that is too much. */
export class ResultMeter implements Copying, TextMeter, Disposable {
  readonly features: boolean;
  /** Why the result must not be sent. */
  refusal: KithError | undefined;
  readonly #all: ResultMeters;
  readonly #reads = new Semaphore(READS_AT_ONCE);
  #copied = 0;
  #characters = 0;
  #finished = false;

  /** `features` says whether the operation reads any point's features. */
  constructor(all: ResultMeters, features: boolean) {
    this.#all = all;
    this.features = features;
  }

  /** An operation that fails may leave reads under way, and these stop too. */
  [Symbol.dispose](): void {
    this.#finished = true;
    this.#all.held -= this.#copied;
  }

  charge(bytes: number): void {
    this.#check();
    const all = this.#all;
    const most = mostCopied(all.limits);
    this.#copied += bytes;
    all.held += bytes;
    if (this.#copied > most) this.refusal = resultTooLarge(all.limits);
    else if (this.#copied > SMALL_BYTES && all.held > FULL_RESULTS * most) {
      this.refusal = new KithError('UNAVAILABLE', 'the server is building too many large results; ask again shortly');
    }
    this.#check();
  }

  admit(characters: number): boolean {
    this.#characters += characters;
    if (this.#characters > this.#all.limits.responseBytes) this.refusal ??= resultTooLarge(this.#all.limits);
    return !this.refusal;
  }

  /** The same engine, with the reads that can be large counted here. */
  over(engine: Engine): Engine {
    return {
      ...engine,
      neighbors: (point, options) => this.#read(() => engine.neighbors(point, options, this)),
      neighborhoods: (points, options) => this.#read(() => engine.neighborhoods(points, options, this)),
      search: (text, options) => this.#read(() => engine.search(text, options, this)),
      clusterRecord: (cluster) => this.#read(() => engine.clusterRecord(cluster, this)),
      getPoints: (ids) => this.#read(() => engine.getPoints(ids, this)),
      listPoints: (page) => this.#read(() => engine.listPoints(page, this)),
      explain: (pairs) => this.#read(() => engine.explain(pairs)),
    };
  }

  #read<Result>(read: () => Promise<Result>): Promise<Result> {
    return this.#reads.run(1, () => {
      this.#check();
      return read();
    });
  }

  #check(): void {
    if (this.#finished) this.refusal ??= new KithError('UNAVAILABLE', 'the operation has ended');
    if (this.refusal) throw this.refusal;
  }
}
