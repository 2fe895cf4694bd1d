import { type Feature, type FeatureConfig, parseFeatures } from '../config.ts';
import type { Encoded } from '../encoding/meanings.ts';
import type { JudgementInput, LabelInput, PointInput, WriteOptions, WriteResult } from '../engine.ts';
import { describe, type ErrorCode, type Fault, KithError, type Path, refusal } from '../errors.ts';
import { inferFeatures } from '../features/infer.ts';
import type { Catalog } from '../points/catalog.ts';
import { checkKeys } from '../points/checks.ts';
import { checkName, deeperThan, isBlank, isFeatures, RecordWriter } from '../points/record-writer.ts';
import { checkList } from '../reading/requests.ts';
import type { GraphState } from '../state/graph-state.ts';
import { Pacer } from '../threads/pacer.ts';
import { OrderedSink } from './ordered-sink.ts';
import { type Request, requestOf } from './request-ids.ts';
import type { Staging } from './staging.ts';

type Patch = Omit<PointInput, 'label'>;

/** One write, yet to be checked against the graph. */
export interface Write {
  /** Resolves with null for a write that has no request id. */
  request(): Promise<Request | null>;
  /** The ids of the points that it names. */
  ids(): string[];
  /** What its check relies on: that those points stay as they are, that they go on existing, or neither. */
  reliance: 'unchanged' | 'kept' | null;
  /** Whether its check reads labels or a view, which have only the writes that are published. */
  readsPublished?: boolean;
  /** Checks it and stages it, or throws. */
  stage(draft: Staging): Promise<void>;
}

/** Puts writes in order and makes them durable: in this process's store, or in a cluster's log. */
export interface WriteSink {
  write(write: Write): Promise<WriteResult>;
}

const KINDS = {
  upsertPoints: { list: 'points', reliance: null },
  updatePoints: { list: 'points', reliance: 'unchanged' },
  deletePoints: { list: 'ids', reliance: 'unchanged' },
  setLabels: { list: 'labels', reliance: 'kept' },
  judgePairs: { list: 'pairs', reliance: 'kept' },
} as const;

type State = Pick<GraphState, 'config' | 'log' | 'meanings' | 'snapshots'>;

/** The writes that name their points: what each checks, and what it stages. */
export class Writes {
  readonly #state: State;
  readonly #sink: WriteSink;
  readonly #ordered: OrderedSink;
  readonly #records: RecordWriter;
  #declared: Feature[] = [];

  constructor(state: State, sink: WriteSink) {
    this.#state = state;
    this.#sink = sink;
    this.#ordered = new OrderedSink(sink);
    this.#records = new RecordWriter(state.config);
  }

  /** Sets the types that the next write of points gives to features that an inferred graph does not have yet. */
  declare(features: Record<string, FeatureConfig>): void {
    const added = parseFeatures(features).filter(({ name }) => !this.#declared.some((known) => known.name === name));
    this.#declared = [...this.#declared, ...added];
  }

  upsertPoints(points: readonly PointInput[], options?: WriteOptions): Promise<WriteResult> {
    return this.#write('upsertPoints', points, options, (draft, point, path) => {
      const id = checkName(point?.id, [...path, 'id']);
      const label = point.label == null ? point.label : checkName(point.label, [...path, 'label']);
      draft.put(id, this.#records.write(id, point.features, draft.catalog, [...path, 'features']), label);
    });
  }

  updatePoints(patches: readonly Patch[], options?: WriteOptions): Promise<WriteResult> {
    return this.#write('updatePoints', patches, options, (draft, patch, path) => {
      const stored = draft.featuresOf(existing(draft, patch?.id, [...path, 'id']));
      const merged = isFeatures(patch.features) ? { ...stored, ...patch.features } : patch.features;
      draft.put(patch.id, this.#records.write(patch.id, merged, draft.catalog, [...path, 'features']));
    });
  }

  deletePoints(ids: readonly string[], options?: WriteOptions): Promise<WriteResult> {
    return this.#write('deletePoints', ids, options, (draft, id, path) => {
      if (typeof id !== 'string') throw refusal(path, `expected a string, got ${describe(id)}`);
      draft.delete(id);
    });
  }

  setLabels(labels: readonly LabelInput[], options?: WriteOptions): Promise<WriteResult> {
    return this.#write('setLabels', labels, options, (draft, entry, path) => {
      existing(draft, entry?.id, [...path, 'id']);
      draft.setLabel(entry.id, entry.label == null ? null : checkName(entry.label, [...path, 'label']));
    });
  }

  judgePairs(pairs: readonly JudgementInput[], options?: WriteOptions): Promise<WriteResult> {
    return this.#write('judgePairs', pairs, options, (draft, pair, path) => {
      if (existing(draft, pair?.a, [...path, 'a']) === existing(draft, pair.b, [...path, 'b'])) {
        throw refusal(path, `expected two different points, got ${describe(pair.a)} twice`);
      }
      const similar = pair.similar ?? null;
      if (similar !== null && typeof similar !== 'boolean') {
        throw refusal([...path, 'similar'], `expected true, false or null, got ${describe(similar)}`);
      }
      draft.judge({ a: pair.a, b: pair.b, similar });
    });
  }

  /** Stages each entry. A bad one refuses the whole write, but the rest are still checked, so that all can be reported. */
  async #write<Entry>(
    kind: keyof typeof KINDS,
    entries: readonly Entry[],
    options: WriteOptions | undefined,
    stageEntry: (draft: Staging, entry: Entry, path: Path) => void,
  ): Promise<WriteResult> {
    const { list: name, reliance } = KINDS[kind];
    checkList(entries, name, this.#state.config);
    checkKeys(options, ['requestId']);
    const request = requestOf(options?.requestId, kind, entries);
    const { meanings, snapshots } = this.#state;
    const points = name === 'points' ? (entries as readonly Patch[]) : [];
    const encoded: Encoded = new Map();
    const encode = (catalog: Catalog) =>
      meanings.addTo(
        points.map((point) => point?.features),
        catalog,
        encoded,
      );
    const stage = async (draft: Staging) => {
      if (name === 'points') this.#takeOnFeatures(draft, points);
      const meant = name === 'points' && draft.catalog.meanings.length > 0 ? await encode(draft.catalog) : null;
      const faults: Fault[] = [];
      let first: { code: ErrorCode; message: string } | undefined;
      const pacer = new Pacer();
      for (let i = 0; i < entries.length; i++) {
        try {
          stageEntry(draft, meant ? { ...entries[i], features: meant[i] } : entries[i], [name, i]);
        } catch (error) {
          if (!(error instanceof KithError) || error.faults.length === 0) throw error;
          first ??= error;
          faults.push(error.faults[0]);
        }
        if (i % 8 === 7 && pacer.due) await pacer.pause();
      }
      if (first) throw new KithError(first.code, first.message, faults);
    };
    const write = {
      request,
      ids: () => [...new Set(entries.flatMap(idsIn))].filter((id) => typeof id === 'string'),
      reliance,
      stage,
    };
    // Encoding is slow, so it is done before the write's turn comes, where it holds up no other write.
    return meanings.active ? this.#ordered.write(write, encode(snapshots.current.catalog)) : this.#sink.write(write);
  }

  /** Whether a text is prose is settled by the first write that can have it. */
  #takeOnFeatures(draft: Staging, points: readonly Patch[]): void {
    const { meanings, snapshots } = this.#state;
    const before = draft.catalog;
    this.#inferTypes(draft, points);
    if (!meanings.active) return;
    const isFirst = (name: string) => !before.named(name) || snapshots.current.moment.revision === 0;
    draft.catalog = meanings.extend(draft.catalog, ({ name }) =>
      isFirst(name) ? points.flatMap((point) => point?.features?.[name] ?? []) : [],
    );
  }

  /** In an inferred graph, gives a type to each feature that this batch is the first to have. */
  #inferTypes(draft: Staging, points: readonly Patch[]): void {
    const { config, log } = this.#state;
    if (config.features !== null) return;
    const before = draft.catalog;
    const catalog = before.with(this.#declared.filter(({ name }) => !before.features.some((had) => had.name === name)));
    const isNew = (features: Patch['features'], name: string) => !catalog.named(name) && !isBlank(features[name]);
    const bringsNew = (point: Patch) =>
      isFeatures(point?.features) && Object.keys(point.features).some((name) => isNew(point.features, name));
    let inferred: Feature[] = [];
    if (points.some(bringsNew)) {
      const usable = points.filter(
        (point) => isFeatures(point?.features) && !deeperThan(point.features, config.limits.pointDepth + 1),
      );
      inferred = inferFeatures(usable, new Set(catalog.live.map(({ name }) => name)));
    }
    draft.catalog = catalog.with(inferred);
    const total = draft.catalog.live.length;
    if (total > config.limits.features && draft.catalog !== before) {
      throw refusal(
        ['points'],
        `would give the graph ${total} features; limits.features is ${config.limits.features}`,
        'LIMIT_EXCEEDED',
      );
    }
    if (inferred.length > 0) log.info(`Inferred ${inferred.map(({ name, type }) => `${name}: ${type}`).join(', ')}`);
  }
}

function idsIn(entry: unknown): unknown[] {
  return isFeatures(entry) ? [entry.id, entry.a, entry.b] : [entry];
}

function existing(draft: Staging, id: unknown, path: Path): number {
  const slot = draft.find(checkName(id, path));
  if (slot < 0) throw refusal(path, `no point has the id ${JSON.stringify(id)}`, 'NOT_FOUND');
  return slot;
}
