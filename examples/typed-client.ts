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

const apple = { name: 'yellow apple', keywords: ['fruit', 'food', 'sweet'], version: 0.6 };
const described = await kith.request(SimilarDocument, { point: { features: apple }, k: 3 });
console.log(`like a yellow apple: ${spell(described.neighbors)}`);

// A subscription may name a point that does not exist yet. Its first event says so, and the next comes with the write.
for await (const { neighborhoodChanged } of kith.subscribe(SimilarChangedDocument, { id: 'puppy', k: 10 })) {
  if (neighborhoodChanged.exists) {
    console.log(`puppy arrived beside ${spell(neighborhoodChanged.added)}`);
    break;
  }
  const features = { name: 'small dog face', keywords: ['animal', 'friend', 'woof', 'puppy', 'pet'], version: 0.6 };
  await kith.request(AddDocument, { points: [{ id: 'puppy', features }] });
}
