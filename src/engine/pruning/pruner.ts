import type { Condition, DeleteOptions, Point, WriteResult } from '../engine.ts';
import { refusal } from '../errors.ts';
import type { NumberedFeature } from '../points/catalog.ts';
import { checkFlag, checkKeys } from '../points/checks.ts';
import { type CheckedCondition, compileTest } from '../points/filter.ts';
import type { Selection } from '../points/listing.ts';
import { checkWhere } from '../reading/requests.ts';
import { mapPaced } from '../threads/pacer.ts';
import type { View, Views } from '../views/view.ts';
import { requestOf } from '../writing/request-ids.ts';
import type { Write, WriteSink } from '../writing/writes.ts';

/** Which points a delete is for. */
export interface Doomed {
  where: CheckedCondition[];
  keepLabelled: boolean;
}

const POINTS_A_PAGE = 2_000;

/**
 * The writes that begin with a search of the whole graph. The search runs on a view, so that it holds up no other write,
 * and what it found is checked again when the write's turn comes.
 */
export class Pruner {
  readonly #views: Views;
  readonly #sink: WriteSink;

  constructor(views: Views, sink: WriteSink) {
    this.#views = views;
    this.#sink = sink;
  }

  async deletePointsWhere(where: readonly Condition[], options?: DeleteOptions): Promise<WriteResult> {
    checkKeys(options, ['keepLabelled', 'requestId']);
    const keepLabelled = checkFlag(options?.keepLabelled ?? true, 'keepLabelled');
    const request = requestOf(options?.requestId, 'deletePointsWhere', [where, keepLabelled]);
    const checked = await this.#views.read(async ({ snapshot }) =>
      checkWhere(where, this.#views.state.config, snapshot.catalog),
    );
    if (checked.length === 0) throw refusal(['where'], 'expected at least one condition, or every point would go');
    const idle = where.findIndex(({ feature: _, ...tests }) => Object.values(tests).every((test) => test == null));
    if (idle >= 0) throw refusal(['where', idle], 'expected something to test the feature by, or every point would go');
    const doomed = { where: checked, keepLabelled };
    return this.delete(await this.select(doomed), doomed, request);
  }

  select({ where, keepLabelled }: Doomed, spares = (_: Point) => false): Promise<string[]> {
    return this.#views.read(async (view) => {
      const ids: string[] = [];
      const selection: Selection = { after: null, where, ...(keepLabelled && { labelled: false }) };
      for (;;) {
        const { items, hasNextPage } = await view.list(selection, POINTS_A_PAGE);
        for (const point of items) if (!spares(point)) ids.push(point.id);
        if (!hasNextPage) return ids;
        selection.after = items[items.length - 1].id;
      }
    });
  }

  /** Deletes those of the selected points that are still doomed. */
  delete(ids: string[], { where, keepLabelled }: Doomed, request: Write['request'] = async () => null) {
    return this.#sink.write({
      request,
      ids: () => ids,
      reliance: 'unchanged',
      readsPublished: true,
      async stage(draft) {
        const passes = compileTest(where, draft.catalog);
        await mapPaced(ids, (id) => {
          const slot = draft.find(id);
          if (slot < 0 || (keepLabelled && draft.labelOf(slot) !== null)) return;
          if (passes(draft.featuresOf(slot))) draft.delete(id);
        });
      },
    });
  }

  /** Drops the inferred features that no point has. The serving epoch goes on with them, and the next is without. */
  async dropUnusedFeatures(): Promise<void> {
    const { config, log } = this.#views.state;
    if (config.features !== null) return;
    const isNamed = ({ name }: NumberedFeature) => name === config.expiry?.feature || name === config.link?.source;
    let unused = await this.#views.read((view) =>
      unusedAmong(
        view.snapshot.catalog.live.filter((feature) => !isNamed(feature)),
        view,
      ),
    );
    if (unused.length === 0) return;
    await this.#sink.write({
      request: async () => null,
      ids: () => [],
      reliance: null,
      readsPublished: true,
      stage: (draft) =>
        this.#views.read(async (view) => {
          unused = await unusedAmong(unused, view);
          const lastEpoch = view.snapshot.generation.shared.epoch.summary.number;
          draft.catalog = draft.catalog.without({ numbers: unused.map(({ number }) => number), lastEpoch });
        }),
    });
    if (unused.length > 0) log.info(`Dropped ${unused.map(({ name }) => name).join(', ')}, which no point has.`);
  }
}

async function unusedAmong(features: readonly NumberedFeature[], view: View): Promise<NumberedFeature[]> {
  const unused: NumberedFeature[] = [];
  for (const feature of features) {
    if (!(await view.list({ after: null, having: feature.number }, 0)).hasNextPage) unused.push(feature);
  }
  return unused;
}
