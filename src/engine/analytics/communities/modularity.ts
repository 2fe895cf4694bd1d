import { grown, NONE, type Tally } from '../tables/columns.ts';

/** A move must gain this share of the mover's volume, which keeps rounding from moving anything back and forth. */
const LEAST_GAIN = 1e-6;

/** The totals of each community that modularity depends on. A volume is a sum of strengths. */
export class Modularity {
  total = 0;
  volumes = new Float64Array(0);
  sizes = new Int32Array(0);
  #free: number[] = [];
  #issued = 0;

  grow(nodes: number): void {
    this.volumes = grown(this.volumes, nodes);
    this.sizes = grown(this.sizes, nodes);
  }

  /** Starts afresh from each node's community and strength. */
  recount(groups: Int32Array, strengths: Float64Array, bound: number): void {
    this.total = 0;
    this.volumes.fill(0);
    this.sizes.fill(0);
    for (let node = 0; node < bound; node++) if (groups[node] !== NONE) this.add(groups[node], strengths[node], 1);
    this.#issued = bound;
    this.#free = [];
    while (this.#issued > 0 && this.sizes[this.#issued - 1] === 0) this.#issued--;
    for (let community = this.#issued - 1; community >= 0; community--) {
      if (this.sizes[community] === 0) this.#free.push(community);
    }
  }

  /** An empty community, which the caller must fill. */
  found(): number {
    return this.#free.pop() ?? this.#issued++;
  }

  /** Negative amounts take away. */
  add(community: number, volume: number, size: number): void {
    this.total += volume;
    this.volumes[community] += volume;
    this.sizes[community] += size;
    if (this.sizes[community] > 0) return;
    this.volumes[community] = 0;
    this.#free.push(community);
  }

  /** Moves some nodes, with these weights into each community, to where they add the most, and returns that place. */
  move(current: number, volume: number, size: number, weights: Tally): number {
    const { keys, sums } = weights;
    const pull = volume / Math.max(this.total, volume);
    let best = current;
    let most = sums[current] - pull * (this.volumes[current] - volume) + LEAST_GAIN * volume;
    if (most < 0 && this.sizes[current] > size) [best, most] = [NONE, 0];
    for (let i = 0; i < weights.size; i++) {
      const gain = sums[keys[i]] - pull * this.volumes[keys[i]];
      if (gain > most && keys[i] !== current) {
        best = keys[i];
        most = gain;
      }
    }
    if (best === current) return current;
    if (best === NONE) best = this.found();
    this.add(best, volume, size);
    this.add(current, -volume, -size);
    return best;
  }
}
