// Brings a restored graph's meanings in line with the encoders that it is opened with.
import type { Meanings } from '../encoding/meanings.ts';
import type { EpochData } from '../epoch/epoch-data.ts';
import type { Catalog, NumberedFeature } from '../points/catalog.ts';
import type { Points } from '../points/points.ts';
import { findValue, readValue } from '../points/record.ts';
import { piecesOf } from '../threads/pieces.ts';
import type { Writes } from '../writing/writes.ts';

const MOST_SAMPLED = 1_000;
const POINTS_A_WRITE = 500;

function valueAt({ table }: Points, slot: number, feature: NumberedFeature | undefined): unknown {
  const at = feature ? findValue(table.memoryOf(slot), table.startOf(slot), feature.number) : -1;
  return feature && at >= 0 ? readValue(table.memoryOf(slot), at, feature) : undefined;
}

export function catalogWithMeanings(stored: Catalog, points: Points, meanings: Meanings): Catalog {
  return meanings.extend(meanings.withoutStale(stored), (feature) => {
    const values: unknown[] = [];
    for (let slot = 0; slot < points.slots && values.length < MOST_SAMPLED; slot++) {
      const value = valueAt(points, slot, feature);
      if (value !== undefined) values.push(value);
    }
    return values;
  });
}

/** Whether an epoch can go on serving: it has the meanings that the stored points are to have, and no others. */
export function hasMeaningsOf({ features, summary }: EpochData, catalog: Catalog): boolean {
  const served = catalog.under(summary.number);
  const names = new Set(features.map(({ name }) => name));
  return features.every(({ name }) => served.named(name)) && catalog.meanings.every(({ name }) => names.has(name));
}

/** Writes again the points that have a text and not its meaning. Each write is durable, so a broken run goes on from there. */
export async function encodeStored(
  points: Points,
  catalog: Catalog,
  writes: Writes,
  batch: number,
  onProgress: (fraction: number) => void,
): Promise<void> {
  const lacking = (slot: number) =>
    catalog.meanings.flatMap((meaning): [string, unknown][] => {
      const source = meaning.meaningOf ?? '';
      const text =
        valueAt(points, slot, meaning) === undefined ? valueAt(points, slot, catalog.named(source)) : undefined;
      return String(text ?? '').trim() === '' ? [] : [[source, text]];
    });
  const slots: number[] = [];
  for (let slot = 0; slot < points.slots && catalog.meanings.length > 0; slot++)
    if (lacking(slot).length > 0) slots.push(slot);
  let done = 0;
  for (const piece of piecesOf(slots, Math.min(batch, POINTS_A_WRITE))) {
    onProgress(done / slots.length);
    await writes.updatePoints(
      piece.map((slot) => ({ id: points.table.idOf(slot), features: Object.fromEntries(lacking(slot)) })),
    );
    done += piece.length;
  }
}
