// A marketplace catches harmful listings from one report. Listings are tied by near-copy text or by their device, and the
// moderator is alerted to all that a chain of such ties leads to, also to those that came while nobody was listening.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from './client.ts';
import {
  AddDocument,
  AlertsDocument,
  DeleteOldDocument,
  LabelDocument,
  ReportedDocument,
} from './generated/operations.ts';
import { serve } from './kith-command.ts';

type Client = ReturnType<typeof connect>;

const data = mkdtempSync(join(tmpdir(), 'harmful-items-'));
process.on('exit', () => rmSync(data, { recursive: true }));

async function post(kith: Client, id: string, device: string, text: string): Promise<void> {
  await kith.request(AddDocument, { points: [{ id, features: { text, device, created: '2025-04-01' } }] });
  console.log(`posted ${id} from ${device}: ${text}`);
}

/** Prints the next alerts, and returns the cursor to go on from. A real moderator would stay in the loop. */
async function nextAlerts(kith: Client, after: string | null): Promise<string> {
  for await (const { alerts: batch } of kith.subscribe(AlertsDocument, { label: 'harmful', after })) {
    for (const { point, score, path } of batch.alerts) console.log(`alert ${point}, at ${score}: ${path.join(' → ')}`);
    if (batch.alerts.length > 0) return batch.cursor;
  }
  throw new Error('the server has stopped');
}

let cursor: string;
{
  const [listings, config] = ['listings.csv', 'listings.json'].map((name) => join(import.meta.dirname, name));
  await using server = await serve(listings, '--config', config, '--data', data);
  await using kith = connect(server.url);

  console.log('A buyer reports m1. Its device has posted before.');
  await kith.request(LabelDocument, { id: 'm1', label: 'harmful' });
  cursor = await nextAlerts(kith, null);

  console.log('\nNew listings arrive, and one is a near copy from another device.');
  await post(kith, 'n1', 'd-31', 'Pine bookshelf with five shelves. Easy to take apart');
  await post(
    kith,
    'n2',
    'd-44',
    'MIRACLE pills cure every disease over night!! No prescription needed, send wire transfer today',
  );
  cursor = await nextAlerts(kith, cursor);

  console.log('\nThe moderator goes home. That device posts something else, and the server restarts.');
  await post(kith, 'n3', 'd-44', 'Your account is locked. Reply with your password and card number to restore access');
}

await using server = await serve('--data', data);
await using kith = connect(server.url);
console.log('\nThe moderator comes back with the cursor, and gets only what was missed.');
await nextAlerts(kith, cursor);

console.log(
  '\nOld listings go, but the known ones stay to catch the next copy. "expiry" in kith.json does this by itself.',
);
const { deletePointsWhere } = await kith.request(DeleteOldDocument, { until: '2025-03-31' });
const { points } = await kith.request(ReportedDocument, {});
console.log(`deleted ${deletePointsWhere.count} listings, and kept ${points.nodes.map(({ id }) => id).join(', ')}`);
