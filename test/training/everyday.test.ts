// Files that people really bring, grouped with no labels.
import { expect, test } from 'vitest';
import { dice, times } from '../engine/world.ts';
import { grouped, personTypes, registry } from './people.ts';

const perfect = { wrong: 0, missed: 0 };

function customers(seed) {
  const make = registry(seed);
  const people = times(200, () => make.person());
  return { make, people, points: [...people, ...people.slice(0, 30).map(make.again)] };
}

test('different people are no duplicates', async () => {
  expect(await grouped(customers(1).people)).toMatchObject(perfect);
});

test('a customer who was entered 60 times is one group, and spoils no other', async () => {
  const { make, people, points } = customers(2);
  expect(await grouped([...points, ...times(60, () => make.again(people[100]))])).toMatchObject(perfect);
});

test.each([
  ['household', []],
  ['twins', ['born']],
])('%s stay apart', async (_, shared) => {
  const { make, people, points } = customers(3);
  expect(await grouped([...points, ...people.slice(20, 60).map((one) => make.relative(one, ...shared))])).toMatchObject(
    perfect,
  );
});

test('a placeholder is found, named and taken as missing', async () => {
  const { make, points } = customers(4);
  const unknown = times(40, () => make.person({ phone: '303-555-0100', email: 'sales@shop.example', born: null }));
  const { epoch, ...result } = await grouped([...points, ...unknown]);
  expect(result).toMatchObject(perfect);
  expect(epoch.notes.join(' ')).toContain('"sales@shop.example" in email');
});

test('a row with only a given name matches nobody', async () => {
  const { people, points } = customers(5);
  const sparse = people
    .slice(0, 30)
    .map(({ features: { given } }, at) => ({ id: `s${at}`, entity: `s${at}`, features: { given } }));
  expect(await grouped([...points, ...sparse])).toMatchObject(perfect);
});

test('columns that repeat a name count once', async () => {
  const { make, people, points } = customers(6);
  const namesakes = people.slice(100, 110).map(({ features: { given, family } }) => make.person({ given, family }));
  const repeated = [...points, ...namesakes].map(({ features, ...point }) => {
    const { given, family } = features;
    return {
      ...point,
      features: {
        ...features,
        full: `${given} ${family}`,
        sorted: `${family}, ${given}`,
        greeting: `Dear ${given} ${family}`,
      },
    };
  });
  const text = { type: 'text' };
  expect(await grouped(repeated, { ...personTypes, full: text, sorted: text, greeting: text })).toMatchObject(perfect);
});

test('two dozen columns that tell which system a row came from do no harm', async () => {
  const { random, int } = dice(7);
  const extra = times(24, (i) => `x${i}`);
  const points = customers(7).points.map((point, at) => {
    const system = at < 200 && at % 2 === 0 ? 'a' : at < 200 ? 'b' : 'ba'[at % 2];
    const cells = extra.map((name, i) => [
      name,
      i < 16 ? `${system}${int(1 + (i % 3))}` : random() < 0.05 ? 'yes' : null,
    ]);
    return { ...point, features: { ...point.features, ...Object.fromEntries(cells) } };
  });
  const types = { ...personTypes, ...Object.fromEntries(extra.map((name) => [name, { type: 'category' }])) };
  expect(await grouped(points, types)).toMatchObject(perfect);
});

test('a campaign is one group however much of the file it fills', async () => {
  const { pick, int } = dice(8);
  const words = times(600, () => times(3, () => pick([...'bdklmnrst']) + pick([...'aeiou'])).join(''));
  const sentence = () => times(18, () => pick(words));
  const template = sentence();
  const message = (id, entity, text) => ({ id, entity, features: { text: text.join(' ') } });
  const spam = times(200, (i) => message(`s${i}`, 'spam', template.with(int(18), pick(words))));
  const others = times(150, (i) => message(`m${i}`, i, sentence()));
  expect(await grouped([...spam, ...others], { text: { type: 'text' } })).toMatchObject(perfect);
});
