import { Embedder } from '../embedding/embedder.ts';
import type { Part } from '../embedding/part.ts';
import { SearchPostings } from '../embedding/search-postings.ts';
import { createIndex, openIndex, type SharedIndex } from '../index/indexes.ts';
import { type Embedding, type Matches, NO_SLOT, type Search, type SparseIndex } from '../index/sparse-index.ts';
import { Column } from '../memory/column.ts';
import { Heap, type SharedHeap, wordOf } from '../memory/heap.ts';
import type { Kernel } from '../options.ts';
import { Catalog, type NumberedFeature } from '../points/catalog.ts';
import type { Moment, PointTable } from '../points/point-table.ts';
import { memoryFor, readId, readValues, type Values } from '../points/record.ts';
import { NO_SOURCE, sourceIn } from '../points/source.ts';
import { PairFeatures } from '../scoring/pair-features.ts';
import { type Others, type Subject, type SubjectStore, subjectIn } from '../scoring/subjects.ts';
import type { EpochData } from './epoch-data.ts';
import { bindParts } from './parts.ts';
import { RecentEmbeddings } from './recent-embeddings.ts';

export interface SharedGeneration {
  /** Unique within an engine. */
  id: number;
  kernel: Kernel;
  epoch: EpochData;
  index: SharedIndex;
  profiles: SharedHeap;
  addresses: SharedArrayBuffer;
  /** In a graph that links, the source of each slot in the index. */
  sources?: SharedArrayBuffer;
  /** It will only be asked for duplicates, so it leaves out what `search` and other models would need. */
  lean?: boolean;
}

export function createGeneration(
  id: number,
  epoch: EpochData,
  kernel: Kernel,
  index = createIndex(kernel),
  sources = epoch.link && new Column(Uint32Array).buffer,
): SharedGeneration {
  const addresses = new Column(Uint32Array).buffer;
  return { id, kernel, epoch, index, profiles: new Heap().shared, addresses, sources };
}

/** A stored point by its slot, or a described one by its record. */
export type Target = number | Uint32Array;

export interface Retrieval extends Pick<Search, 'limit' | 'least' | 'accept' | 'tieBelow'> {
  /** The source whose points are left out. Default: that of the point itself. */
  source?: number;
}

/** An epoch with the index and the profiles that were made under it, as one thread sees them. */
export class Generation {
  readonly shared: SharedGeneration;
  readonly table: PointTable;
  readonly index: SparseIndex;
  catalog!: Catalog;
  parts!: Part[];
  embedder!: Embedder;
  pairs!: PairFeatures;
  readonly #profiles: Heap;
  readonly #addresses: Column<Uint32Array>;
  readonly #sources: Column<Uint32Array> | undefined;
  readonly #store: SubjectStore;
  readonly #recent = new RecentEmbeddings();
  #searchPostings!: SearchPostings;
  #sourceFeature: number | undefined;

  constructor(shared: SharedGeneration, table: PointTable, features: readonly NumberedFeature[]) {
    this.shared = shared;
    this.table = table;
    this.index = openIndex(shared.index);
    this.#profiles = new Heap(shared.profiles);
    this.#addresses = new Column(Uint32Array, shared.addresses);
    this.#sources = shared.sources && new Column(Uint32Array, shared.sources);
    this.#store = { records: table, profiles: { heap: this.#profiles, addresses: this.#addresses } };
    this.setFeatures(features);
  }

  /** Takes on features that have appeared since. Points that lack them keep their embeddings and scores. */
  setFeatures(features: readonly NumberedFeature[]): void {
    const { epoch, kernel } = this.shared;
    this.catalog = new Catalog(features).under(epoch.summary.number);
    this.#sourceFeature = epoch.link && this.catalog.named(epoch.link.source)?.number;
    this.parts = bindParts(epoch, this.catalog, kernel);
    if (this.shared.lean && epoch.model.evidenceOnly) {
      for (const part of this.parts) if (part.kind === 'codes') part.valueIn = () => undefined;
    }
    this.embedder = new Embedder(epoch, this.parts);
    this.#searchPostings = new SearchPostings(this.catalog.features);
    this.pairs = new PairFeatures(this.parts, epoch.termRarities, kernel);
  }

  /** Profiles and indexes a slot. Threads may add different slots at the same time. */
  add(slot: number): void {
    const [memory, at] = [this.table.memoryOf(slot), this.table.startOf(slot)];
    const [id, values] = [readId(memory, at), readValues(memory, at, this.catalog)];
    this.addEmbedding(slot, this.postingsOf(id, values));
    this.setProfile(slot, this.pairs.profile(id, values));
  }

  /** All that the index has for a point. Good until the next call. */
  postingsOf(id: string, values: Values): Embedding {
    const embedding = this.embedder.embed(id, values);
    return this.shared.lean ? embedding : this.#searchPostings.after(embedding, values);
  }

  setProfile(slot: number, profile: Uint32Array): void {
    this.#sources?.set(slot, this.sourceOf(slot));
    this.#addresses.set(slot, this.#profiles.store(profile));
  }

  /** Indexes a slot, and does not profile it. */
  addEmbedding(slot: number, embedding: Embedding): void {
    this.#sources?.set(slot, this.sourceOf(slot));
    this.index.add(slot, embedding);
  }

  /** Profiles a slot that is indexed apart, unless it has a profile. */
  profile(slot: number): void {
    if (this.#addresses.get(slot) !== 0) return;
    const [memory, at] = [this.table.memoryOf(slot), this.table.startOf(slot)];
    this.setProfile(slot, this.pairs.profile(readId(memory, at), readValues(memory, at, this.catalog)));
  }

  /** Frees the slot's profile, if it has one. Its postings stay until the index removes them. */
  forget(slot: number): void {
    const address = this.#addresses.get(slot);
    if (address === 0) return;
    this.#profiles.free(address, this.#profiles.memoryOf(address).u32[wordOf(address)]);
    this.#addresses.set(slot, 0);
  }

  subjectOf(target: Target): Subject {
    if (typeof target === 'number') return subjectIn(this.#store, target);
    const record = memoryFor(target);
    const profile = this.pairs.profile(readId(record, 0), readValues(record, 0, this.catalog));
    return { record, recordAt: 0, profile: memoryFor(profile), profileAt: 0 };
  }

  subjectsOf(slots: Uint32Array | readonly number[]): Others {
    return { store: this.#store, slots: slots instanceof Uint32Array ? slots : Uint32Array.from(slots) };
  }

  /** Good until the next call. It is computed again each time, which takes less than keeping it would cost. */
  embeddingOf({ record, recordAt }: Pick<Subject, 'record' | 'recordAt'>): Embedding {
    return this.embedder.embed(readId(record, recordAt), readValues(record, recordAt, this.catalog));
  }

  /** The same for a visible slot that upkeep is likely to ask about again. */
  embeddingAt(slot: number): Embedding {
    const born = this.table.lifetimes.covering(slot + 1)[2 * slot];
    const known = this.#recent.get(slot, born);
    if (known) return known;
    const embedding = this.embeddingOf({ record: this.table.memoryOf(slot), recordAt: this.table.startOf(slot) });
    this.#recent.set(slot, born, embedding);
    return embedding;
  }

  /** In a graph that links, two points of one source are never each other's candidates. */
  sourceOf(point: number | Pick<Subject, 'record' | 'recordAt'>): number {
    if (this.#sourceFeature === undefined || point === NO_SLOT) return NO_SOURCE;
    return typeof point === 'number'
      ? sourceIn(this.table.memoryOf(point), this.table.startOf(point), this.#sourceFeature)
      : sourceIn(point.record, point.recordAt, this.#sourceFeature);
  }

  /** The candidates of a point, best first. */
  retrieve(query: Embedding, self: Target, moment: Moment, retrieval: Retrieval, out: Matches): void {
    const { limit, least, tieBelow, accept } = retrieval;
    const apart = this.#apartFrom(self, retrieval, moment);
    const lifetimes = this.table.lifetimes.covering(moment.slots);
    const ties = this.table.hashes.covering(moment.slots);
    const exclude = typeof self === 'number' ? self : NO_SLOT;
    this.index.search(
      query,
      { lifetimes, ties, tieBelow, revision: moment.revision, exclude, limit, least, accept, apart },
      out,
    );
  }

  #apartFrom(self: Target, { source }: Retrieval, { slots }: Moment): Search['apart'] {
    if (!this.#sources) return undefined;
    const own = source ?? this.sourceOf(typeof self === 'number' ? self : { record: memoryFor(self), recordAt: 0 });
    return own === NO_SOURCE ? undefined : { sources: this.#sources.covering(slots + 1), source: own };
  }
}
