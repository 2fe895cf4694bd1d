import type { Judgement, JudgementInput } from '../../engine/engine.ts';
import { type EpochData, shareEpoch } from '../../engine/epoch/epoch-data.ts';
import { Catalog, type NumberedFeature } from '../../engine/points/catalog.ts';
import { type Drift, noDrift, shiftDrift } from '../../engine/points/drift.ts';
import { Judgements } from '../../engine/points/judgements.ts';
import type { Receipt } from '../../engine/storage/store.ts';
import { REMEMBERED_REQUESTS } from '../../engine/writing/request-ids.ts';
import type { EpochEntry, WriteEntry } from './entries.ts';

/** A ledger as a snapshot holds it. */
export interface LedgerData {
  position: number;
  revision: number;
  logged: number;
  features: readonly NumberedFeature[];
  drift: Drift;
  epoch: EpochData;
  announced: EpochEntry | null;
  horizon: number;
  /** `Tables` in JSON. */
  tables: string;
}

interface Tables {
  requests: [string, Receipt][][];
  marks: [string, number][][];
  judgements: Judgement[];
}

/** Verdicts depend on this, so it is part of the format. */
const REMEMBERED_MARKS = 100_000;

const written = (id: string) => `w${id}`;
const deleted = (id: string) => `d${id}`;
const used = (feature: number) => `f${feature}`;
const applied = (entry: string) => `e${entry}`;

export function blankLedger(features: readonly NumberedFeature[], epoch: EpochData): LedgerData {
  const tables = JSON.stringify({ requests: [[], []], marks: [[], []], judgements: [] } satisfies Tables);
  const drift = noDrift();
  return { position: 0, revision: 0, logged: 0, features, drift, epoch, announced: null, horizon: 0, tables };
}

/** What every node knows alike, whatever its shard: all that verdicts rest on, and nothing that grows with the points. */
export class Ledger {
  /** Of the last entry taken in. */
  position: number;
  /** How many entries have counted: writes, and changes of epoch. */
  revision: number;
  /** About how many bytes the log has ever held. */
  logged: number;
  catalog: Catalog;
  drift: Drift;
  epoch: EpochData;
  announced: EpochEntry | null;
  readonly judgements = new Judgements();
  /** Both come as a newer and an older map. When the newer is full, the older is forgotten. */
  #requests: Map<string, Receipt>[];
  /** The revision at which an id was last written or deleted, or an entry applied. */
  #marks: Map<string, number>[];
  /** Marks up to this revision may have been forgotten. */
  #horizon: number;

  constructor(data: LedgerData) {
    const { requests, marks, judgements }: Tables = JSON.parse(data.tables);
    this.position = data.position;
    this.revision = data.revision;
    this.logged = data.logged;
    this.catalog = new Catalog(data.features);
    this.drift = data.drift;
    this.epoch = shareEpoch(data.epoch);
    this.announced = data.announced && { ...data.announced, epoch: shareEpoch(data.announced.epoch) };
    this.#horizon = data.horizon;
    this.#requests = requests.map((entries) => new Map(entries));
    this.#marks = marks.map((entries) => new Map(entries));
    for (const judgement of judgements) this.judgements.set(judgement);
  }

  toData(): LedgerData {
    const { position, revision, logged, catalog, drift, epoch, announced } = this;
    const tables = JSON.stringify({
      requests: this.#requests.map((map) => [...map]),
      marks: this.#marks.map((map) => [...map]),
      judgements: this.judgements.list(),
    } satisfies Tables);
    const { features } = catalog;
    return { position, revision, logged, features, drift, epoch, announced, horizon: this.#horizon, tables };
  }

  receiptOf(requestId: string | null): Receipt | undefined {
    return requestId === null ? undefined : (this.#requests[0].get(requestId) ?? this.#requests[1].get(requestId));
  }

  /** Whether all that the write was checked against is still so. */
  admits({ id, base, knownFeatures, unchanged, kept, dropped }: WriteEntry): boolean {
    const since = (mark: string) => (this.#marks[0].get(mark) ?? this.#marks[1].get(mark) ?? 0) > base;
    if (knownFeatures !== this.catalog.version || since(applied(id))) return false;
    if (base < this.#horizon && unchanged.length + kept.length > 0) return false;
    if (dropped && (base < this.#horizon || dropped.numbers.some((feature) => since(used(feature))))) return false;
    return !unchanged.some((point) => since(written(point))) && !kept.some((point) => since(deleted(point)));
  }

  /** Takes in an admitted write. `ids` are those of its records. Returns its judgements and those that its deletes end. */
  write(entry: WriteEntry, ids: readonly string[], catalog: Catalog): JudgementInput[] {
    const revision = ++this.revision;
    this.catalog = catalog;
    this.drift = shiftDrift(this.drift, entry.drift, 1);
    if (entry.requestId !== null) {
      if (this.#requests[0].size >= REMEMBERED_REQUESTS) this.#requests = [new Map(), this.#requests[0]];
      this.#requests[0].set(entry.requestId, { revision, count: entry.count, digest: entry.digest });
    }
    if (this.#marks[0].size >= REMEMBERED_MARKS) {
      for (const at of this.#marks[1].values()) this.#horizon = Math.max(this.#horizon, at);
      this.#marks = [new Map(), this.#marks[0]];
    }
    const marks = this.#marks[0].set(applied(entry.id), revision);
    for (const id of ids) marks.set(written(id), revision);
    for (const feature of entry.uses ?? []) marks.set(used(feature), revision);
    if (entry.uses) for (const { id } of entry.labels) marks.set(written(id), revision);
    for (const id of entry.deleted) marks.set(written(id), revision).set(deleted(id), revision);

    const ended = entry.deleted.flatMap((a) => this.judgements.partnersOf(a).map((b) => ({ a, b, similar: null })));
    const changes = [...ended, ...entry.judgements];
    for (const judgement of changes) this.judgements.set(judgement);
    return changes;
  }

  /** False for an epoch that does not follow the serving one, as from a leader that was paused. */
  announce(entry: EpochEntry): boolean {
    const follows = entry.epoch.summary.number === this.epoch.summary.number + 1 && entry.id !== this.announced?.id;
    if (follows) this.announced = { ...entry, epoch: shareEpoch(entry.epoch) };
    return follows;
  }

  switchTo({ epoch, absorbed }: EpochEntry): void {
    this.revision++;
    this.epoch = epoch;
    this.announced = null;
    this.drift = shiftDrift(this.drift, absorbed, -1);
  }
}
