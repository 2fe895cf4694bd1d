import { randomUUID } from 'node:crypto';
import type { Features, JudgementInput } from '../../engine/engine.ts';
import type { Catalog } from '../../engine/points/catalog.ts';
import { memoryFor, readFeatures } from '../../engine/points/record.ts';
import type { Request } from '../../engine/writing/request-ids.ts';
import type { Staging } from '../../engine/writing/writes.ts';
import { pack, type Stored } from '../records.ts';
import type { WriteEntry } from '../replica/entries.ts';
import type { View } from './view.ts';

/** One write, staged on copies of the points that it names, on its way to becoming a log entry. */
export class Proposal implements Staging {
  catalog: Catalog;
  readonly #view: View;
  readonly #slots = new Map<string, number>();
  readonly #records: Uint32Array[] = [];
  readonly #written = new Set<string>();
  readonly #deleted = new Set<string>();
  readonly #labels = new Map<string, string | null>();
  readonly #judgements = new Map<string, JudgementInput>();

  constructor(view: View, points: Iterable<Stored>) {
    this.#view = view;
    this.catalog = view.catalog;
    for (const { id, record } of points) this.#slots.set(id, this.#records.push(record) - 1);
  }

  featuresOf(slot: number): Features {
    return readFeatures(memoryFor(this.#records[slot]), 0, this.catalog, true);
  }

  find(id: string): number {
    return this.#slots.get(id) ?? -1;
  }

  put(id: string, record: Uint32Array, label?: string | null): void {
    this.#slots.set(id, this.#records.push(record.slice()) - 1);
    this.#written.add(id);
    if (label !== undefined) this.#labels.set(id, label);
  }

  delete(id: string): void {
    if (this.#slots.delete(id)) this.#deleted.add(id);
  }

  setLabel(id: string, label: string | null): void {
    this.#labels.set(id, label);
  }

  judge({ a, b, similar }: JudgementInput): void {
    const pair = [a, b].sort();
    this.#judgements.set(JSON.stringify(pair), { a: pair[0], b: pair[1], similar });
  }

  toEntry(request: Request | null, relied: Pick<WriteEntry, 'unchanged' | 'kept'>): WriteEntry {
    const knownFeatures = this.#view.catalog.features.length;
    const labels = Array.from(this.#labels, ([id, label]) => ({ id, label }));
    const points = this.#written.size + this.#deleted.size;
    const judgements = [...this.#judgements.values()];
    return {
      kind: 'write',
      id: randomUUID(),
      requestId: request?.id ?? null,
      digest: request?.digest,
      base: this.#view.revision,
      knownFeatures,
      ...relied,
      features: this.catalog.features.slice(knownFeatures).map(({ number: _, ...feature }) => feature),
      records: pack(Array.from(this.#written, (id) => this.#records[this.find(id)])),
      deleted: [...this.#deleted],
      labels,
      judgements,
      count: points + labels.filter(({ id }) => !this.#written.has(id)).length + judgements.length,
      drift: {
        points,
        labels: labels.filter(({ id, label }) => label !== null || !this.#written.has(id)).length,
        judgements: judgements.length,
      },
    };
  }
}
