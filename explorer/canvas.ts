import Graph from 'graphology';
import Sigma from 'sigma';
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

const [EDGE, FAINT_EDGE, CHOSEN_EDGE] = ['#c3c8d8', '#d8dce8', '#4f5bd5'];
const radiusOf = ({ glyph }: Face) => (glyph ? 23 : 11);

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
      enableEdgeEvents: true,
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
    const ends = (edge: string) => this.#graph.extremities(edge);
    const hover = (hovered: Selection) => {
      this.#hovered = hovered;
      container.classList.toggle('pointing', hovered.length > 0);
      this.#sigma.scheduleRefresh();
    };
    this.#sigma
      .on('clickNode', ({ node }) => onSelect([node]))
      .on('clickEdge', ({ edge }) => onSelect(ends(edge)))
      .on('enterNode', ({ node }) => hover([node]))
      .on('enterEdge', ({ edge }) => hover(ends(edge)))
      .on('leaveNode', () => hover([]))
      .on('leaveEdge', () => hover([]))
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

  #edgeStyle(edge: string, score: number) {
    const touches = (keys: Selection) => keys.length > 0 && keys.every((key) => this.#graph.hasExtremity(edge, key));
    const size = 2.2 + 1.6 * score;
    if (touches(this.#hovered) || (this.#selection.length === 2 && touches(this.#selection))) {
      return { color: CHOSEN_EDGE, size: size + 1.5, zIndex: 2 };
    }
    if (touches(this.#selection)) return { color: '#97a0e6', size, zIndex: 1 };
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
      const { x, y } = this.#sigma.graphToViewport(this.#graph.getNodeAttributes(key) as { x: number; y: number });
      button.style.transform = `translate(${x.toFixed(1)}px, ${y.toFixed(1)}px) scale(${scale.toFixed(3)})`;
    }
  }
}
