import type { EdgeConsumer } from '../../live-graph.ts';
import type { Pacer } from '../../threads/pacer.ts';
import type { Grouping } from '../tables/cluster-table.ts';
import { grown, NONE, NodeQueue, NodeSet, Tally } from '../tables/columns.ts';
import { Around, type EdgeTable } from '../tables/edge-table.ts';
import { Leiden } from './leiden.ts';
import { Modularity } from './modularity.ts';

/** A community is due for Leiden once the weight that came and went is this share of its volume. */
const WEAR = 0.5;
/** A step gives Leiden at most this much volume for each unit of change, so that due communities take turns. */
const EFFORT = 4;
/** A hub is looked at again only once this share of its strength has changed. */
const HUB_PRESSURE = 0.05;
const HUB_LINKS = 256;
const ITERATIONS = 2;
/** The modularity that a new partition must add to replace the one from before a restart, or from before a reset. */
const RESTART_GAIN = 0.03;
const RESET_GAIN = 0.002;
/** A resumed partition is trusted if it lacks no more than this share of the nodes. */
const FEW_NEWCOMERS = 0.02;

/**
 * Keeps modularity high on the undirected graph. A node whose links change moves to its best community at once, and a
 * community that has changed enough goes through Leiden, which can split and merge it. Others are left alone.
 */
export class Communities implements EdgeConsumer<number>, Grouping {
  groups = new Int32Array(0);
  readonly moved = new NodeSet();
  readonly #edges: EdgeTable;
  readonly #pacer: Pacer;
  readonly #modularity = new Modularity();
  readonly #tally = new Tally();
  readonly #leiden: Leiden;
  readonly #changed = new NodeSet();
  readonly #queue = new NodeQueue();
  readonly #around = new Around();
  // By node: its strength as its community last counted it, and the change since it was last looked at.
  #counted = new Float64Array(0);
  #pressures = new Float32Array(0);
  #places = new Int32Array(0);
  // By community.
  #wear = new Float32Array(0);
  readonly #due = new Set<number>();
  #change = 0;
  #phase: 'unstarted' | 'resumed' | 'reset' | 'running' = 'unstarted';

  constructor(edges: EdgeTable, pacer: Pacer) {
    this.#edges = edges;
    this.#pacer = pacer;
    this.#leiden = new Leiden(edges, this.#modularity, this.#tally, pacer);
  }

  grow(nodes: number): void {
    this.groups = grown(this.groups, nodes, NONE);
    this.#counted = grown(this.#counted, nodes);
    this.#pressures = grown(this.#pressures, nodes);
    this.#places = grown(this.#places, nodes);
    this.#wear = grown(this.#wear, nodes);
    this.#modularity.grow(nodes);
    this.#tally.reserve(nodes);
  }

  /** The groups are kept, as the partition to start from. */
  reset(): void {
    if (this.#phase === 'running') this.#phase = 'reset';
  }

  /** Before the first round: the groups were made for these very edges, so Leiden need not try to better them. */
  resume(): void {
    this.#phase = 'resumed';
  }

  addEdge(source: number, target: number, score: number): void {
    if (this.#phase !== 'running') return;
    this.#change += 2 * score;
    this.#touch(source, score);
    this.#touch(target, score);
  }

  removeEdge(source: number, target: number, score: number): void {
    this.addEdge(source, target, score);
  }

  async settle(): Promise<void> {
    if (this.#phase === 'running') await this.#catchUp();
    else await this.#rebuild(this.#phase === 'reset' ? RESET_GAIN : RESTART_GAIN);
    this.#phase = 'running';
  }

  #touch(node: number, score: number): void {
    this.#changed.add(node);
    this.#pressures[node] += score;
    if (this.groups[node] !== NONE) this.#wearDown(this.groups[node], score);
  }

  #wearDown(community: number, weight: number): void {
    this.#wear[community] += weight;
    if (this.#wear[community] > WEAR * this.#modularity.volumes[community]) this.#due.add(community);
  }

  async #catchUp(): Promise<void> {
    const newcomers: number[] = [];
    for (const node of this.#changed.view()) {
      if (this.groups[node] === NONE) newcomers.push(node);
      this.#recount(node);
      this.#consider(node);
    }
    this.#changed.clear();
    await this.#moveNodes();
    for (const node of newcomers)
      if (this.groups[node] !== NONE) this.#wearDown(this.groups[node], this.#counted[node]);
    const chosen = this.#takeTurns();
    if (chosen) await this.#improve((community) => chosen[community] === 1);
  }

  #recount(node: number): void {
    const [modularity, strength] = [this.#modularity, this.#edges.strengths[node]];
    const group = this.groups[node];
    if (group !== NONE) {
      modularity.add(group, strength - this.#counted[node], strength > 0 ? 0 : -1);
      if (strength === 0) this.#assign(node, NONE);
    } else if (strength > 0) {
      this.#assign(node, modularity.found());
      modularity.add(this.groups[node], strength, 1);
    }
    this.#counted[node] = strength;
  }

  #consider(node: number): void {
    if (this.groups[node] === NONE) return;
    if (this.#edges.links(node) < HUB_LINKS || this.#pressures[node] > HUB_PRESSURE * this.#counted[node]) {
      this.#queue.push(node);
    }
  }

  async #moveNodes(): Promise<void> {
    for (let node = this.#queue.pop(), turn = 1; node !== NONE; node = this.#queue.pop(), turn++) {
      this.#moveNode(node);
      if (turn % 256 === 0 && this.#pacer.due) await this.#pacer.pause();
    }
  }

  #moveNode(node: number): void {
    const { groups } = this;
    const tally = this.#tally;
    const count = this.#edges.around(node, this.#around);
    const { nodes, scores } = this.#around;
    for (let i = 0; i < count; i++) if (groups[nodes[i]] !== NONE) tally.add(groups[nodes[i]], scores[i]);
    const best = this.#modularity.move(groups[node], this.#counted[node], 1, tally);
    tally.clear();
    this.#pressures[node] = 0;
    if (best === groups[node]) return;
    this.#assign(node, best);
    for (let i = 0; i < count; i++) {
      if (groups[nodes[i]] === best) continue;
      this.#pressures[nodes[i]] += scores[i];
      this.#consider(nodes[i]);
    }
  }

  /** Marks the due communities, the most worn first, that this step's change pays for. */
  #takeTurns(): Uint8Array | undefined {
    const { volumes, sizes } = this.#modularity;
    const worn = (community: number) => this.#wear[community] / volumes[community];
    const due = [...this.#due].filter((community) => sizes[community] > 0).sort((a, b) => worn(b) - worn(a));
    let budget = EFFORT * this.#change;
    this.#change = 0;
    this.#due.clear();
    if (due.length === 0) return undefined;
    const chosen = new Uint8Array(due.reduce((a, b) => Math.max(a, b)) + 1);
    for (const community of due) {
      if (budget <= 0) this.#due.add(community);
      else chosen[community] = 1;
      budget -= volumes[community];
    }
    return chosen;
  }

  async #improve(isChosen: (community: number) => boolean): Promise<void> {
    const members: number[] = [];
    for (let node = 0, groups = this.groups; node < this.#edges.bound; node++) {
      if (groups[node] === NONE || !isChosen(groups[node])) continue;
      this.#wear[groups[node]] = 0;
      this.#places[node] = members.push(node) - 1;
    }
    const nodes = Int32Array.from(members);
    const communities = await this.#leiden.improve(nodes, this.#places, this.groups);
    for (let i = 0; i < nodes.length; i++) this.#assign(nodes[i], communities[i]);
  }

  async #rebuild(leastGain: number): Promise<void> {
    const [bound, { strengths }] = [this.#edges.bound, this.#edges];
    const anyKept = this.groups.some((group) => group !== NONE);
    let newcomers = 0;
    this.#counted.set(strengths.subarray(0, bound));
    this.#modularity.recount(this.groups, strengths, bound);
    for (let node = 0; node < bound; node++) {
      const isNew = this.groups[node] === NONE;
      this.#recount(node);
      if (!isNew || this.groups[node] === NONE) continue;
      this.#queue.push(node);
      newcomers++;
    }
    await this.#moveNodes();
    if (this.#phase === 'resumed' && newcomers <= FEW_NEWCOMERS * bound) return;
    const [kept, before] = [this.groups.slice(), anyKept ? await this.#quality() : -Infinity];
    for (let i = 0; i < ITERATIONS; i++) await this.#improve(() => true);
    if (anyKept && !((await this.#quality()) > before + leastGain)) {
      this.groups = kept;
      this.#modularity.recount(kept, strengths, bound);
    }
    this.#due.clear();
  }

  async #quality(): Promise<number> {
    const [groups, around, { total, volumes }] = [this.groups, this.#around, this.#modularity];
    let inside = 0;
    for (let node = 0; node < this.#edges.bound; node++) {
      for (let i = this.#edges.around(node, around); i-- > 0; ) {
        if (groups[around.nodes[i]] === groups[node]) inside += around.scores[i];
      }
      if (node % 256 === 0 && this.#pacer.due) await this.#pacer.pause();
    }
    return inside / total - volumes.reduce((sum, volume) => sum + (volume / total) ** 2, 0);
  }

  #assign(node: number, group: number): void {
    if (this.groups[node] === group) return;
    this.groups[node] = group;
    this.moved.add(node);
  }
}
