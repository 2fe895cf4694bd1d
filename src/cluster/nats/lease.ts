import { isUnavailable } from '../../engine/errors.ts';
import { pause } from '../../engine/threads/lifetime.ts';
import { overNats } from '../retry.ts';
import type { Nats } from './connection.ts';

const KEY = 'lease';
const LEASE_MS = 6_000;
const RENEW_MS = 500;

export interface Candidate {
  /** Whether this node could do the leader's work now. */
  isFit(): Promise<boolean>;
  won(): void;
  lost(): void;
}

/**
 * Elects the leader. The lease is one key, which its holder keeps rewriting, and which another node may take by
 * compare-and-set once it has watched it stand still. Nothing stored depends on there being only one leader: the lease
 * only keeps work from being done twice.
 */
export class Lease {
  readonly #nats: Nats;
  readonly #self: string;
  readonly #candidate: Candidate;
  readonly #ms: number;
  #held = false;
  #validUntil = 0;
  #seen = { revision: -1, since: 0 };
  #withdrawn = false;

  constructor(nats: Nats, self: string, candidate: Candidate, ms = LEASE_MS) {
    this.#ms = ms;
    this.#nats = nats;
    this.#self = self;
    this.#candidate = candidate;
  }

  /** False as soon as another node could have taken over, even before this one has heard of it. */
  get valid(): boolean {
    return this.#held && performance.now() < this.#validUntil;
  }

  /** Runs until the node stops or withdraws. */
  async seek(): Promise<void> {
    while (!this.#withdrawn) {
      try {
        await this.#nats.health.track(KEY, this.#round());
      } catch (error) {
        if (!isUnavailable(error)) throw error;
        // While NATS is away the holder cannot renew either, so that time is not held against it.
        this.#seen.revision = -1;
      }
      await pause(RENEW_MS, this.#nats.stopped);
    }
  }

  /** Stops seeking and renewing. */
  withdraw(): void {
    this.#withdrawn = true;
  }

  /** Lets another node take over at once. */
  async release(): Promise<void> {
    if (!this.#held) return;
    this.#held = false;
    const { values } = this.#nats;
    const entry = await values.get(KEY).catch(() => null);
    if (entry?.string() === this.#self) await values.update(KEY, '', entry.revision).catch(() => {});
  }

  async #round(): Promise<void> {
    const { values } = this.#nats;
    const entry = await overNats('reading the lease', () => values.get(KEY));
    const [holder, revision] = [entry?.string() ?? '', entry?.revision ?? 0];
    if (revision !== this.#seen.revision) this.#seen = { revision, since: performance.now() };
    if (holder !== this.#self) {
      if (this.#held) this.#candidate.lost();
      this.#held = false;
      const vacant = holder === '' || performance.now() - this.#seen.since > this.#ms;
      if (!vacant || !(await this.#candidate.isFit())) return;
    }
    if (this.#withdrawn) return;
    const asked = performance.now();
    await overNats('writing the lease', () => values.put(KEY, this.#self, { previousSeq: revision }));
    this.#validUntil = asked + this.#ms;
    if (this.#held || this.#withdrawn) return;
    this.#held = true;
    this.#candidate.won();
  }
}
