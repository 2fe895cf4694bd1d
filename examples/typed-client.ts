// An app that queries the emoji demo over HTTP, and follows a neighborhood over a WebSocket.
import { connect } from './client.ts';
import { AddDocument, type MatchFragment, SimilarChangedDocument, SimilarDocument } from './generated/operations.ts';
import { serve } from './kith-command.ts';

await using server = await serve('--demo');
await using kith = connect(server.url);

const spell = (matches: MatchFragment[]) =>
  matches.map(({ point, score }) => `${point.id} ${score.toFixed(2)}`).join(', ');

const stored = await kith.request(SimilarDocument, { point: { id: '🐶' }, k: 3 });
console.log(`like 🐶: ${spell(stored.neighbors)}`);

const described = await kith.request(SimilarDocument, { point: { features: { name: 'red apple' } }, k: 3 });
console.log(`like "red apple": ${spell(described.neighbors)}`);

// The first event is the neighborhood as it stands, and each later one is a change to it.
let written = false;
for await (const { neighborhoodChanged } of kith.subscribe(SimilarChangedDocument, { id: '🐶', k: 3 })) {
  if (written) {
    console.log(`🐶 gained ${spell(neighborhoodChanged.added)} and lost ${neighborhoodChanged.removed.join(', ')}`);
    break;
  }
  const features = { name: 'small dog face', keywords: ['animal', 'friend', 'woof', 'puppy', 'pet'], version: 0.6 };
  await kith.request(AddDocument, { points: [{ id: 'puppy', features }] });
  written = true;
}
