import type { Selection } from './canvas.ts';
import { coalesce } from './coalesce.ts';
import { compare, comparisonView } from './comparison.ts';
import { button, byId, type Child, failure, fill, h, note } from './dom.ts';
import { askForLabel } from './labelling.ts';
import { featureOf, nameplate, scoreBar, valueView } from './records.ts';
import { DESCRIBED, type Details, type Scene } from './scene.ts';
import type { StatusMonitor } from './status.ts';

export interface Navigation {
  select(selection: Selection): void;
  showPoint(id: string): void;
  showCluster(id: string): void;
  /** Shows the point's duplicates as a table. */
  showTable(id: string): void;
}

/** The panel that tells of the chosen point or edge. */
export class Inspector {
  readonly #scene: Scene;
  readonly #status: StatusMonitor;
  readonly #navigation: Navigation;
  readonly #element = byId('inspector');
  #selection: Selection = [];

  constructor(scene: Scene, status: StatusMonitor, navigation: Navigation) {
    this.#scene = scene;
    this.#status = status;
    this.#navigation = navigation;
    scene.onChange(this.#render);
    this.#render();
  }

  select(selection: Selection): void {
    this.#selection = selection;
    this.#element.scrollTop = 0;
    this.#render();
  }

  readonly #render = coalesce(async () => {
    const selection = this.#selection;
    const view = await this.#view(selection).catch((error) => [failure(error, this.#render)]);
    if (selection === this.#selection) fill(this.#element, ...view);
  });

  async #view(selection: Selection): Promise<Child[]> {
    const [a, b] = selection.map((key) => this.#scene.shown.get(key)?.details);
    if (a && selection.length === 1) return this.#pointView(selection[0], a);
    const comparison = a && b && (await compare(a, b));
    if (!comparison)
      return [note('Nothing is chosen', 'Click a point to expand it, or an edge to see why it is there.')];
    return [
      button('← Back to the point', () => this.#navigation.select([a.id ?? DESCRIBED]), 'link'),
      comparisonView(comparison, this.#status.current.features),
    ];
  }

  #pointView(key: string, point: Details): Child[] {
    const scene = this.#scene;
    const { features } = this.#status.current;
    const fact = (name: string, value: Child) => value && h('div', {}, h('dt', {}, name), h('dd', {}, value));
    const cluster = (of: Details['community']) =>
      of && button(`${of.size.toLocaleString('en')} points`, () => this.#navigation.showCluster(of.id), 'link');
    const table = button('as a table', () => this.#navigation.showTable(key), 'link');
    const [prediction] = point.label === null ? (point.predictions ?? []) : [];
    const { id } = point;
    const isCentre = scene.roots.length === 1 && scene.roots[0] === key;

    const neighbors = (scene.shown.get(key)?.neighbors ?? []).flatMap(({ id, score }) => {
      const other = scene.shown.get(id)?.details;
      if (!other) return [];
      const onclick = () => this.#navigation.select([key, id]);
      return h('li', {}, h('button', { type: 'button', onclick }, nameplate(other, features), scoreBar(score)));
    });
    return [
      h('h2', {}, nameplate(point, features)),
      !isCentre &&
        h(
          'div',
          { className: 'actions' },
          button('Start from here', () => this.#navigation.showPoint(key)),
          scene.expanded.has(key) && button('Collapse', () => scene.collapse(key)),
        ),
      h(
        'dl',
        { className: 'facts' },
        fact('id', point.id),
        fact('label', id !== null && button(point.label ?? 'Add a label', () => askForLabel(id, point.label), 'link')),
        fact('predicted', prediction && `${prediction.label} (${prediction.score.toFixed(2)})`),
        fact('duplicates', point.duplicates && h('span', {}, cluster(point.duplicates), ' · ', table)),
        fact('community', cluster(point.community)),
        ...features.map(
          (feature) => featureOf(point, feature.name) != null && fact(feature.name, valueView(point, feature)),
        ),
      ),
      h('h3', {}, 'Neighbors'),
      neighbors.length > 0
        ? h('ol', { className: 'rows' }, ...neighbors)
        : h('p', { className: 'quiet' }, 'None to show. They appear here as soon as a similar point is written.'),
    ];
  }
}
