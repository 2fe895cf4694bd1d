import { type Config, type ConfigInput, type Feature, parseConfig } from '../config.ts';
import { type EpochData, shareEpoch } from '../epoch/epoch-data.ts';
import { KithError } from '../errors.ts';
import { featureTypes } from '../features/types.ts';
import { WordWriter } from '../memory/word-writer.ts';
import type { Kernel } from '../options.ts';
import { Catalog, type NumberedFeature } from '../points/catalog.ts';
import { noDrift } from '../points/drift.ts';
import { Judgements } from '../points/judgements.ts';
import { Points } from '../points/points.ts';
import { findValue, readId, readValue } from '../points/record.ts';
import type { Receipt, Store } from '../storage/store.ts';
import { Corpus } from '../training/corpus.ts';
import { fitStatistics } from '../training/fit-statistics.ts';
import type { Resume } from '../writing/writer.ts';

/** A graph as its store had it, under the configuration that it is opened with. Nothing is indexed yet. */
export interface Restored extends Resume {
  config: Config;
  catalog: Catalog;
  points: Points;
  judgements: Judgements;
  /** Null when there is none, or the first load never finished. */
  epoch: EpochData | null;
}

/** Reads a store, and changes nothing in it. Without a store, or with one whose first load broke off, all is empty. */
export function restore(store: Store | null, given: ConfigInput | undefined, encoder?: string): Restored {
  const found = store?.readHead();
  const stored = found && !found.loading ? found : null;
  const configInput = encoder === undefined ? given : { ...(given ?? JSON.parse(stored?.config ?? '{}')), encoder };
  const configText = configInput === undefined ? (stored?.config ?? '{}') : JSON.stringify(configInput);
  const config = parseConfig(configInput ?? JSON.parse(configText));
  const points = new Points();
  const judgements = new Judgements();
  let requests: [string, Receipt][] = [];
  if (store && stored) {
    readPoints(store, points, judgements);
    requests = [...store.readRequests()].sort(([, a], [, b]) => a.revision - b.revision);
  }
  const catalog = reconcile(new Catalog(stored?.features ?? []), config.features, points);
  const drift = stored?.drift ?? noDrift();
  return {
    config,
    catalog,
    points,
    judgements,
    epoch: store && stored ? shareEpoch(store.readEpoch() as EpochData) : null,
    head: { revision: stored?.revision ?? 0, features: catalog.features, config: configText, drift, loading: false },
    nextKey: points.slots === 0 ? 1 : points.keys.get(points.slots - 1) + 1,
    requests: new Map(requests),
  };
}

/** The epoch of a graph that has had none fitted. */
export function blankEpoch({ config, points, catalog }: Restored, kernel: Kernel): EpochData {
  const nothing = {
    moment: { revision: 0, slots: 0 },
    labelled: { slots: new Uint32Array(0), labels: [] },
    judgements: [],
  };
  const corpus = new Corpus({ config, kernel, table: points.table.shared, features: catalog.live, ...nothing });
  return fitStatistics(corpus, () => {});
}

function readPoints(store: Store, points: Points, judgements: Judgements): void {
  const aligned = new WordWriter();
  for (const [key, record] of store.readPoints()) {
    aligned.length = 0;
    aligned.reserve(record.length / 4);
    aligned.memory.bytes.set(record);
    points.add(readId(aligned.memory, 0), aligned.words, key, 0);
  }
  // Slots were given out in the order of the keys.
  const keys = points.keys.covering(points.slots);
  function slotOf(key: number): number {
    let [low, high] = [0, points.slots - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (keys[middle] < key) low = middle + 1;
      else high = middle;
    }
    if (keys[low] !== key)
      throw new KithError('UNAVAILABLE', 'the store is damaged: it has a label or a judgement of no point');
    return low;
  }
  for (const [key, label] of store.readLabels()) points.labels.set(slotOf(key), label);
  for (const [a, b, similar] of store.readJudgements()) {
    judgements.set({ a: points.table.idOf(slotOf(a)), b: points.table.idOf(slotOf(b)), similar });
  }
}

/** The configured features under their stored numbers. It refuses a configuration that some stored value does not fit. */
function reconcile(stored: Catalog, configured: Feature[] | null, points: Points): Catalog {
  if (!configured) return stored;
  const wanted = new Map(configured.map((feature) => [feature.name, feature]));
  const kept = stored.live.flatMap((old) => {
    if (old.meaningOf !== undefined) return [old];
    const feature = wanted.get(old.name);
    if (feature?.type !== old.type || feature.dimensions !== old.dimensions) checkValues(old, feature, points);
    return feature ? [{ ...feature, number: old.number }] : [];
  });
  return new Catalog(kept).with(configured.filter(({ name }) => !stored.named(name)));
}

function checkValues(old: NumberedFeature, feature: Feature | undefined, { table, slots }: Points): void {
  for (let slot = 0; slot < slots; slot++) {
    const at = findValue(table.memoryOf(slot), table.startOf(slot), old.number);
    if (at < 0) continue;
    const misfit = (cause: string) =>
      new KithError(
        'BAD_USER_INPUT',
        `the configuration does not fit the stored points: point ${JSON.stringify(table.idOf(slot))} has the ${old.type} feature ${JSON.stringify(old.name)}, ${cause}`,
      );
    if (!feature) throw misfit('which the configuration leaves out');
    if ((feature.type === 'vector') !== (old.type === 'vector')) {
      throw misfit(`which can only become ${feature.type} by an export and an import`);
    }
    try {
      featureTypes[feature.type].parse(readValue(table.memoryOf(slot), at, old), feature);
    } catch (error) {
      throw misfit(`and as ${feature.type} it is refused: ${(error as Error).message}`);
    }
  }
}
