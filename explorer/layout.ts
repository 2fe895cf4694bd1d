import {
  forceCollide,
  forceLink,
  forceManyBody,
  forceSimulation,
  forceX,
  forceY,
  type SimulationNodeDatum,
} from 'd3-force';

export interface Link {
  source: string;
  target: string;
  score: number;
}

interface Body extends SimulationNodeDatum {
  key: string;
  x: number;
  y: number;
}

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** Force-directed positions, in pixels at full size. Points keep their places as others come and go. */
export class Layout {
  readonly bodies = new Map<string, Body>();
  readonly #links = forceLink<Body, Link & { source: string | Body; target: string | Body }>()
    .id(({ key }) => key)
    .distance(({ score }) => 140 - 40 * score);
  readonly #simulation = forceSimulation<Body>()
    .force('links', this.#links)
    .force('charge', forceManyBody().strength(-330))
    .force('room', forceCollide(48).iterations(2))
    .force('x', forceX().strength(0.07))
    .force('y', forceY().strength(0.08))
    .alphaDecay(0.05)
    .alphaMin(0.01);
  #shape = '';
  #placed = 0;

  constructor(onMove: () => void) {
    this.#simulation.on('tick', onMove);
  }

  update(keys: string[], links: Link[]): void {
    const shape = JSON.stringify([keys, links.map(({ source, target }) => [source, target])]);
    if (shape === this.#shape) return;
    this.#shape = shape;

    const kept = new Set(keys);
    for (const key of this.bodies.keys()) if (!kept.has(key)) this.bodies.delete(key);
    const added = keys.filter((key) => !this.bodies.has(key));
    for (const key of added) {
      const { x = 0, y = 0 } = this.bodies.get(links.find(({ target }) => target === key)?.source as string) ?? {};
      const angle = GOLDEN_ANGLE * this.#placed++;
      this.bodies.set(key, { key, x: x + 60 * Math.cos(angle), y: y + 60 * Math.sin(angle) });
    }
    this.#links.links([]);
    this.#simulation.nodes([...this.bodies.values()]);
    this.#links.links(links.map((link) => ({ ...link })));
    const heat = Math.min(1, 0.15 + (2 * added.length) / Math.max(1, keys.length));
    this.#simulation.alpha(Math.max(this.#simulation.alpha(), heat)).restart();
  }
}
