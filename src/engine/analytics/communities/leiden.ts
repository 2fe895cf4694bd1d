import type { Pacer } from '../../threads/pacer.ts';
import { NONE, NodeQueue, Tally } from '../tables/columns.ts';
import { Around, type EdgeTable } from '../tables/edge-table.ts';
import type { Modularity } from './modularity.ts';

/**
 * A graph whose vertices are sets of nodes. The links of vertex `v` lie from `starts[v]` to `starts[v + 1]`. A negative
 * target, `~community`, stands for nodes that are held fixed in that community.
 */
interface Level {
  size: number;
  starts: Int32Array;
  targets: Int32Array;
  weights: Float32Array;
  volumes: Float64Array;
  sizes: Int32Array;
  communities: Int32Array;
}

function emptyLevel(size: number, links: number): Level {
  return {
    size,
    starts: new Int32Array(size + 1),
    targets: new Int32Array(links),
    weights: new Float32Array(links),
    volumes: new Float64Array(size),
    sizes: new Int32Array(size),
    communities: new Int32Array(size),
  };
}

/**
 * One iteration of the Leiden algorithm (Traag, Waltman and van Eck, 2019), with greedy refinement, on some whole
 * communities. Their parts may go to any community, or found one; all other nodes stay where they are.
 */
export class Leiden {
  readonly #edges: EdgeTable;
  readonly #modularity: Modularity;
  readonly #pacer: Pacer;
  readonly #tally: Tally;
  readonly #queue = new NodeQueue();

  /** The tally has room for every community. */
  constructor(edges: EdgeTable, modularity: Modularity, tally: Tally, pacer: Pacer) {
    this.#edges = edges;
    this.#modularity = modularity;
    this.#tally = tally;
    this.#pacer = pacer;
  }

  /** Returns the new community of each node. `places` gives the index in `nodes` of a node that is among them. */
  async improve(nodes: Int32Array, places: Int32Array, groups: Int32Array): Promise<Int32Array> {
    let level = await this.#firstLevel(nodes, places, groups);
    const vertices = nodes.map((_, i) => i);
    for (;;) {
      await this.#moveVertices(level);
      const { parts, count } = await this.#refine(level);
      if (count === level.size) return vertices.map((vertex) => level.communities[vertex]);
      for (let i = 0; i < vertices.length; i++) vertices[i] = parts[vertices[i]];
      level = await this.#aggregate(level, parts, count);
    }
  }

  async #firstLevel(nodes: Int32Array, places: Int32Array, groups: Int32Array): Promise<Level> {
    const [edges, around] = [this.#edges, new Around()];
    const level = emptyLevel(
      nodes.length,
      nodes.reduce((sum, node) => sum + edges.links(node), 0),
    );
    for (let vertex = 0, link = 0; vertex < nodes.length; vertex++) {
      const node = nodes[vertex];
      for (let i = 0, count = edges.around(node, around); i < count; i++) {
        const other = around.nodes[i];
        if (groups[other] === NONE) continue;
        level.targets[link] = nodes[places[other]] === other ? places[other] : ~groups[other];
        level.weights[link++] = around.scores[i];
      }
      level.starts[vertex + 1] = link;
      level.volumes[vertex] = edges.strengths[node];
      level.sizes[vertex] = 1;
      level.communities[vertex] = groups[node];
      if (vertex % 256 === 255 && this.#pacer.due) await this.#pacer.pause();
    }
    return level;
  }

  async #moveVertices(level: Level): Promise<void> {
    const queue = this.#queue;
    for (let vertex = 0; vertex < level.size; vertex++) queue.push(vertex);
    for (let vertex = queue.pop(), turn = 1; vertex !== NONE; vertex = queue.pop(), turn++) {
      this.#moveVertex(level, vertex);
      if (turn % 256 === 0 && this.#pacer.due) await this.#pacer.pause();
    }
  }

  #moveVertex({ starts, targets, weights, volumes, sizes, communities }: Level, vertex: number): void {
    const tally = this.#tally;
    for (let link = starts[vertex]; link < starts[vertex + 1]; link++) {
      tally.add(targets[link] < 0 ? ~targets[link] : communities[targets[link]], weights[link]);
    }
    const best = this.#modularity.move(communities[vertex], volumes[vertex], sizes[vertex], tally);
    tally.clear();
    if (best === communities[vertex]) return;
    communities[vertex] = best;
    for (let link = starts[vertex]; link < starts[vertex + 1]; link++) {
      if (targets[link] >= 0 && communities[targets[link]] !== best) this.#queue.push(targets[link]);
    }
  }

  /** Cuts each community into connected parts: a vertex that is still alone joins the part it adds the most to. */
  async #refine(level: Level): Promise<{ parts: Int32Array; count: number }> {
    const { size, starts, targets, weights, communities } = level;
    const tally = this.#tally;
    const heads = communities.map((_, vertex) => vertex);
    const volumes = level.volumes.slice();
    const joined = new Uint8Array(size);
    for (let vertex = 0; vertex < size; vertex++) {
      if (joined[vertex]) continue;
      for (let link = starts[vertex]; link < starts[vertex + 1]; link++) {
        const other = targets[link];
        if (other >= 0 && communities[other] === communities[vertex]) tally.add(heads[other], weights[link]);
      }
      let most = 0;
      for (let i = 0; i < tally.size; i++) {
        const head = tally.keys[i];
        const gain = tally.sums[head] - (volumes[vertex] * volumes[head]) / this.#modularity.total;
        if (gain <= most) continue;
        heads[vertex] = head;
        most = gain;
      }
      tally.clear();
      if (most > 0) volumes[heads[vertex]] += volumes[vertex];
      joined[heads[vertex]] = 1;
      if (vertex % 64 === 0 && this.#pacer.due) await this.#pacer.pause();
    }
    const numbers = new Int32Array(size);
    let count = 0;
    for (let vertex = 0; vertex < size; vertex++) if (heads[vertex] === vertex) numbers[vertex] = count++;
    return { parts: heads.map((head) => numbers[head]), count };
  }

  async #aggregate(fine: Level, parts: Int32Array, count: number): Promise<Level> {
    const coarse = emptyLevel(count, fine.starts[fine.size]);
    const firsts = new Int32Array(count).fill(NONE);
    const nexts = new Int32Array(fine.size);
    for (let vertex = 0; vertex < fine.size; vertex++) {
      nexts[vertex] = firsts[parts[vertex]];
      firsts[parts[vertex]] = vertex;
    }
    const [inside, outside] = [new Tally(), this.#tally];
    inside.reserve(count);
    for (let part = 0, next = 0; part < count; part++) {
      for (let vertex = firsts[part]; vertex !== NONE; vertex = nexts[vertex]) {
        coarse.volumes[part] += fine.volumes[vertex];
        coarse.sizes[part] += fine.sizes[vertex];
        coarse.communities[part] = fine.communities[vertex];
        for (let link = fine.starts[vertex]; link < fine.starts[vertex + 1]; link++) {
          const other = fine.targets[link];
          if (other < 0) outside.add(~other, fine.weights[link]);
          else if (parts[other] !== part) inside.add(parts[other], fine.weights[link]);
        }
      }
      for (const tally of [inside, outside]) {
        for (let i = 0; i < tally.size; i++) {
          coarse.targets[next] = tally === inside ? tally.keys[i] : ~tally.keys[i];
          coarse.weights[next++] = tally.sums[tally.keys[i]];
        }
        tally.clear();
      }
      coarse.starts[part + 1] = next;
      if (part % 64 === 0 && this.#pacer.due) await this.#pacer.pause();
    }
    return coarse;
  }
}
