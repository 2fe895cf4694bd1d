import { expect } from 'vitest';
import { open } from '../engine/world.ts';
import { encoderFolder, sentences } from '../search/tiny-encoder.ts';
import { copyOf, join, joinAll, natsTest, oneServer } from './world.ts';

natsTest('shards search and compare meanings as one engine does, and never mix two encoders', async () => {
  const [encoder, nats] = [encoderFolder(), await oneServer()];
  const options = { config: { refresh: 'manual', encoder } };
  const nodes = await joinAll(nats, ['0/2', '1/2'], options);
  const answers = [];
  for (const [writer, reader] of [nodes, Array(2).fill(await open(options))]) {
    await writer.upsertPoints(sentences());
    await writer.refresh();
    await writer.updatePoints([{ id: 's1', features: { note: 'puppy' } }]);
    const lists = [
      await reader.search('baguete x-1014', { candidates: 12 }),
      await reader.search('hound', { where: [{ feature: 'note', words: 'puppy' }] }),
      await reader.neighbors({ features: { note: 'wheel' } }),
    ];
    answers.push(lists.map((list) => list.map((found) => ({ ...found, point: copyOf(found.point) }))));
  }
  expect(answers[0]).toEqual(answers[1]);
  const puppies = 1 + sentences().filter(({ features }) => features.note.includes('puppy')).length;
  expect(answers[0].map(({ length }) => length)).toEqual([10, puppies, 10]);

  encoderFolder({ seed: 2 }, encoder);
  const other = await join(nats, '0/2', options);
  await expect(other.upsertPoints(sentences(1))).rejects.toThrow('another file of its encoder');
});
