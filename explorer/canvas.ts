import Graph from 'graphology';
import Sigma from 'sigma';
import type { Coordinates } from 'sigma/types';
import { h } from './dom.ts';
import { Layout, type Link } from './layout.ts';

export interface Face {
  key: string;
  glyph: string | undefined;
  title: string;
  colour: string;
  expanded: boolean;
}

/** One key is a point, and two are an edge. */
export type Selection = [] | [string] | [string, string];

const [EDGE, FAINT_EDGE, CHOSEN_EDGE] = ['#c6cbdb', '#d3d7e4', '#4f5bd5'];
const radiusOf = ({ glyph }: Face) => (glyph ? 23 : 11);

/** How many pixels from an edge the pointer may be. */
const REACH = 7;

function distanceToSegment({ x, y }: Coordinates, from: Coordinates, to: Coordinates): number {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const along = Math.max(0, Math.min(1, ((x - from.x) * dx + (y - from.y) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(from.x + along * dx - x, from.y + along * dy - y);
}

/**
 * Sigma draws the edges and handles the pointer and the camera. Each point's face is a button laid over its node, which
 * gives it the system's emoji and text, and a place in the tab order.
 */
export class Canvas {
  readonly #graph = new Graph({ type: 'undirected' });
  readonly #layout = new Layout(() => this.#move());
  readonly #buttons = new Map<string, HTMLButtonElement>();
  readonly #overlay: HTMLElement;
  readonly #sigma: Sigma;
  readonly #onSelect: (selection: Selection) => void;
  #selection: Selection = [];
  #hovered: Selection = [];
  #faceScale = 1;

  /** Throws where there is no WebGL. */
  constructor(container: HTMLElement, overlay: HTMLElement, onSelect: (selection: Selection) => void) {
    this.#overlay = overlay;
    this.#onSelect = onSelect;
    this.#sigma = new Sigma(this.#graph, container, {
      allowInvalidContainer: true,
      enableCameraRotation: false,
      renderLabels: false,
      defaultDrawNodeHover: () => {},
      zoomToSizeRatioFunction: () => 1,
      minCameraRatio: 0.15,
      maxCameraRatio: 3,
      stagePadding: 48,
      zIndex: true,
      nodeReducer: (_, data) => ({ ...data, size: data.size * this.#faceScale }),
      edgeReducer: (edge, data) => ({ ...data, ...this.#edgeStyle(edge, data.score) }),
    });
    const hover = (hovered: Selection) => {
      if (JSON.stringify(hovered) === JSON.stringify(this.#hovered)) return;
      this.#hovered = hovered;
      container.classList.toggle('pointing', hovered.length > 0);
      this.#sigma.scheduleRefresh();
    };
    const click = ({ event }: { event: Coordinates }) => {
      const found = this.#pick(event);
      if (found.length > 0) onSelect(found);
    };
    this.#sigma
      .on('clickNode', click)
      .on('clickStage', click)
      .on('moveBody', ({ event }) => hover(this.#pick(event)))
      .on('afterRender', () => this.#placeFaces());
    new ResizeObserver(() => this.#move()).observe(container);
  }

  draw(faces: Face[], links: Link[], selection: Selection): void {
    this.#selection = selection;
    const keys = faces.map(({ key }) => key);
    this.#layout.update(keys, links);
    for (const [key, button] of this.#buttons) {
      if (this.#layout.bodies.has(key)) continue;
      button.remove();
      this.#buttons.delete(key);
      this.#graph.dropNode(key);
    }
    for (const face of faces) {
      const { x, y } = this.#layout.bodies.get(face.key) ?? {};
      this.#graph.mergeNode(face.key, { x, y, size: radiusOf(face) - 1, color: face.colour });
      this.#drawFace(face);
    }
    this.#graph.clearEdges();
    for (const { source, target, score } of links) this.#graph.mergeEdge(source, target, { score });
  }

  fit(): void {
    void this.#sigma.getCamera().animatedReset();
  }

  /** The face under the pointer, or else the nearest edge within reach. Sigma's own picking needs a thin edge hit exactly. */
  #pick(pointer: Coordinates): Selection {
    const at = (key: string) => this.#sigma.graphToViewport(this.#graph.getNodeAttributes(key) as Coordinates);
    const node = this.#graph.findNode(
      (key, { size }) => distanceToSegment(pointer, at(key), at(key)) <= (size + 1) * this.#faceScale,
    );
    if (node !== undefined) return [node];
    let [nearest, least]: [Selection, number] = [[], REACH];
    for (const { source, target } of this.#graph.edgeEntries()) {
      const distance = distanceToSegment(pointer, at(source), at(target));
      if (distance < least) [nearest, least] = [[source, target], distance];
    }
    return nearest;
  }

  #edgeStyle(edge: string, score: number) {
    const touches = (keys: Selection) => keys.length > 0 && keys.every((key) => this.#graph.hasExtremity(edge, key));
    const size = 1.7 + 0.5 * score;
    if (touches(this.#hovered) || (this.#selection.length === 2 && touches(this.#selection))) {
      return { color: CHOSEN_EDGE, size: size + 2, zIndex: 2 };
    }
    if (touches(this.#selection)) return { color: '#8d97e4', size: size + 0.5, zIndex: 1 };
    return { color: score < 0.25 ? FAINT_EDGE : EDGE, size, zIndex: 0 };
  }

  #drawFace(face: Face): void {
    const { key, glyph, title, colour, expanded } = face;
    let button = this.#buttons.get(key);
    if (!button) {
      button = h('button', { type: 'button', onclick: () => this.#onSelect([key]) }, h('span'), h('span'));
      button.dataset.id = key;
      this.#buttons.set(key, button);
      this.#overlay.append(button);
    }
    button.className = glyph ? 'face pictured' : 'face';
    button.children[0].textContent = glyph ?? '';
    button.children[1].textContent = title;
    button.ariaExpanded = String(expanded);
    button.ariaCurrent = String(this.#selection.some((chosen) => chosen === key));
    button.style.setProperty('--colour', colour);
    button.style.setProperty('--radius', `${radiusOf(face)}px`);
  }

  #move(): void {
    const bodies = [...this.#layout.bodies.values()];
    if (bodies.length === 0 || this.#overlay.offsetWidth === 0) return;
    this.#graph.updateEachNodeAttributes((key, attributes) => {
      const { x, y } = this.#layout.bodies.get(key) ?? attributes;
      return { ...attributes, x, y };
    });
    // The frame is never much smaller than the stage, or a few points would be blown up to fill it.
    const span = (values: number[], least: number): [number, number] => {
      const [low, high] = [Math.min(...values), Math.max(...values)];
      const margin = Math.max(50, (least - (high - low)) / 2);
      return [low - margin, high + margin];
    };
    this.#sigma.resize().setCustomBBox({
      x: span(
        bodies.map(({ x }) => x),
        0.75 * this.#overlay.offsetWidth,
      ),
      y: span(
        bodies.map(({ y }) => y),
        0.75 * this.#overlay.offsetHeight,
      ),
    });
    this.#sigma.scheduleRefresh();
  }

  #placeFaces(): void {
    // Faces shrink and grow less than the distances between them, so they stay legible and zooming in makes room.
    const zoom = this.#sigma.getGraphToViewportRatio();
    const scale = Math.min(Math.sqrt(zoom), 1.6 * zoom, 1.3);
    if (Math.abs(scale - this.#faceScale) > 0.03) {
      this.#faceScale = scale;
      requestAnimationFrame(() => this.#sigma.refresh());
    }
    this.#overlay.classList.toggle('distant', zoom < 0.7);
    for (const [key, button] of this.#buttons) {
      const { x, y } = this.#sigma.graphToViewport(this.#graph.getNodeAttributes(key) as Coordinates);
      button.style.transform = `translate(${x.toFixed(1)}px, ${y.toFixed(1)}px) scale(${scale.toFixed(3)})`;
    }
  }
}
