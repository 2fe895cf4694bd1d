import { Canvas, type Selection } from './canvas.ts';
import { type Colouring, Colours, groupOf, NO_GROUP } from './colours.ts';
import { byId, failure, fill, h, note } from './dom.ts';
import { glyphOf, titleOf } from './records.ts';
import { MAX_SHOWN, type Scene } from './scene.ts';
import type { StatusMonitor } from './status.ts';

const LEGEND_ROWS = 8;
/** A point that is not expanded shows only its best edges, or the picture would be all lines. */
const FRINGE_EDGES = 2;
const FIRST_WRITE =
  'Load a file with “kith import FILE --url URL”, or store a point from GraphiQL. It will appear here.';

/** The picture of the scene, with its tools and its legend. */
export class Stage {
  readonly #scene: Scene;
  readonly #status: StatusMonitor;
  readonly #canvas: Canvas | undefined;
  readonly #colours = new Colours();
  readonly #colouring = byId<HTMLSelectElement>('colouring');
  #selection: Selection = [];

  constructor(scene: Scene, status: StatusMonitor, onSelect: (selection: Selection) => void) {
    this.#scene = scene;
    this.#status = status;
    try {
      this.#canvas = new Canvas(byId('canvas'), byId('faces'), onSelect);
    } catch {
      // The note on the stage says that WebGL is missing, and the rest of the page works without it.
    }
    if (!status.live || status.current.epoch.labels === 'class') this.#colouring.value = 'label';
    this.#colouring.onchange = () => this.#draw();
    byId('fit').onclick = () => this.fit();
    byId('expand-all').onclick = () => scene.expand([...scene.shown.keys()]);
    scene.onChange(() => this.#draw());
    status.onChange(() => this.#draw());
    this.#draw();
  }

  select(selection: Selection): void {
    this.#selection = selection;
    this.#draw();
  }

  colourBy(colouring: Colouring): void {
    this.#colouring.value = colouring;
  }

  fit(): void {
    this.#canvas?.fit();
  }

  #draw(): void {
    const { shown, expanded } = this.#scene;
    const colouring = this.#colouring.value as Colouring;
    const points = [...shown].flatMap(([key, { details, neighbors }]) =>
      details ? [{ key, details, neighbors, group: groupOf(details, colouring) }] : [],
    );
    const groups = [...Map.groupBy(points, ({ group }) => group)]
      .flatMap(([group, members]) => (group === undefined ? [] : [{ group, members }]))
      .sort((a, b) => b.members.length - a.members.length);
    const colours = this.#colours.assign(groups.map(({ group }) => group));
    const colourOf = (group?: string) => (group === undefined ? undefined : colours.get(group)) ?? NO_GROUP;

    const faces = points.map(({ key, details, group }) => ({
      key,
      glyph: glyphOf(details),
      title: titleOf(details, this.#status.current.features),
      colour: colourOf(group),
      expanded: expanded.has(key),
    }));
    const links = points.flatMap(({ key, neighbors }) =>
      neighbors
        .slice(0, expanded.has(key) ? undefined : FRINGE_EDGES)
        .filter(({ id }) => shown.get(id)?.details)
        .map(({ id, score }) => ({ source: key, target: id, score })),
    );
    this.#canvas?.draw(faces, links, this.#selection);

    const nameOf = ({ group, members: [nearest] }: (typeof groups)[number]) =>
      colouring === 'label' ? group : `with ${titleOf(nearest.details, this.#status.current.features)}`;
    const row = (text: string, group?: string) => h('li', { variables: { '--colour': colourOf(group) } }, text);
    fill(
      byId('legend'),
      ...groups.slice(0, LEGEND_ROWS).map((each) => row(nameOf(each), each.group)),
      points.some(({ group }) => group === undefined) && row(colouring === 'label' ? 'no label' : 'alone'),
    );
    fill(byId('stage-note'), this.#note(points.length));
  }

  #note(drawn: number): HTMLElement | undefined {
    const { error, roots, shown } = this.#scene;
    if (error) return failure(error, () => this.#scene.show(roots));
    if (this.#status.current.size === 0) return note('The graph is empty', FIRST_WRITE);
    if (!this.#canvas) return note('This browser has no WebGL', 'Turn it on to see the graph. The lists still work.');
    if (drawn === 0 && roots.length > 0 && roots.every((key) => shown.get(key)?.details === null)) {
      return note('No point has this id', 'Find another on the left. If it is written, it will appear here.');
    }
    if (drawn === 0) return note('Loading…');
    if (shown.size < MAX_SHOWN) return undefined;
    return h('p', { className: 'toast' }, `Showing the nearest ${MAX_SHOWN}. Start from another point to go further.`);
  }
}
