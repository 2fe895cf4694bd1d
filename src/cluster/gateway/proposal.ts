import { randomUUID } from 'node:crypto';
import type { Features } from '../../engine/engine.ts';
import { concatenate } from '../../engine/points/lists.ts';
import { forEachValue, memoryFor, readFeatures } from '../../engine/points/record.ts';
import type { Snapshot } from '../../engine/state/snapshots.ts';
import type { Request } from '../../engine/writing/request-ids.ts';
import { type Edit, NONE, Staging } from '../../engine/writing/staging.ts';
import type { Stored } from '../records.ts';
import type { WriteEntry } from '../replica/entries.ts';

/** One write, staged on copies of the points that it names, on its way to becoming a log entry. */
export class Proposal extends Staging {
  readonly #base: Snapshot;
  /** By slot. */
  readonly #versions: Stored[];
  readonly #slots: Map<string, number>;

  constructor(base: Snapshot, points: Stored[]) {
    super(base.catalog);
    this.#base = base;
    this.#versions = points;
    this.#slots = new Map(points.map(({ id }, slot) => [id, slot]));
  }

  find(id: string): number {
    return this.edits.get(id)?.after ?? this.#slots.get(id) ?? NONE;
  }

  featuresOf(slot: number): Features {
    return readFeatures(memoryFor(this.#versions[slot].record), 0, this.catalog, true);
  }

  toEntry(request: Request | null, relied: Pick<WriteEntry, 'unchanged' | 'kept'>): WriteEntry {
    const known = this.#base.catalog;
    const edits = [...this.edits];
    const written = edits.filter(([, { before, after }]) => after !== before && after !== NONE);
    const records = concatenate(written.map(([, { after }]) => this.#versions[after].record));
    const dropped = known.live
      .map(({ number }) => this.catalog.numbered(number))
      .filter(({ lastEpoch }) => lastEpoch !== undefined);
    return {
      kind: 'write',
      id: randomUUID(),
      requestId: request?.id ?? null,
      digest: request?.digest,
      base: this.#base.moment.revision,
      knownFeatures: known.version,
      ...relied,
      features: this.catalog.features.slice(known.features.length).map(({ number: _, ...feature }) => feature),
      dropped:
        dropped.length > 0
          ? { numbers: dropped.map(({ number }) => number), lastEpoch: dropped[0].lastEpoch ?? 0 }
          : undefined,
      uses: featuresIn(records),
      records,
      deleted: edits.flatMap(([id, { after }]) => (after === NONE ? [id] : [])),
      labels: edits.flatMap(([id, { label }]) => (label === undefined ? [] : [{ id, label }])),
      judgements: [...this.judgements.values()],
      count: this.count,
      drift: this.drift,
    };
  }

  labelOf(slot: number): string | null {
    return this.#versions[slot].label;
  }

  protected replace(id: string, _: Edit, record: Uint32Array | null): number {
    return record ? this.#versions.push({ id, record: record.slice(), label: null }) - 1 : NONE;
  }
}

/** The numbers of the features that packed records have. */
function featuresIn(records: Uint32Array): number[] {
  const [memory, numbers] = [memoryFor(records), new Set<number>()];
  for (let at = 0; at < records.length; at += records[at]) forEachValue(memory, at, (number) => numbers.add(number));
  return [...numbers];
}
