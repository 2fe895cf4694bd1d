// Catches near copies of harmful listings as they arrive. Three of the listings are labelled; the label spreads along
// the graph's edges, and a subscriber hears of each point that it reaches.
import { join } from 'node:path';
import { connect } from './client.ts';
import { AddDocument, SuspectsDocument } from './generated/operations.ts';
import { serve } from './kith-command.ts';

const arrivals = new Map([
  ['new-1', 'Pine bookshelf with five shelves. Easy to take apart'],
  ['new-2', 'MIRACLE pills cure every disease over night!! No prescription needed, send wire transfer today'],
]);

await using server = await serve(join(import.meta.dirname, 'listings.csv'), '--memory');
await using kith = connect(server.url);

const events = kith.subscribe(SuspectsDocument, { label: 'harmful', minScore: 0.5 });
// The first event is a snapshot, so nothing that is written after it can be missed.
await events.next();

for (const [id, text] of arrivals) {
  await kith.request(AddDocument, { points: [{ id, features: { text } }] });
  console.log(`arrived ${id}: ${text}`);
}

for await (const { predictionsChanged } of events) {
  const flagged = predictionsChanged.points.filter(({ id, prediction }) => prediction && arrivals.has(id));
  for (const { id, prediction } of flagged) console.log(`flagged ${id} as harmful, at ${prediction?.score.toFixed(2)}`);
  // A real moderator would go on listening.
  if (flagged.length > 0) break;
}
