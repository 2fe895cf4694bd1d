import { expect, test } from 'vitest';
import { recogniseKind, textColumn } from '../../src/engine/evidence/kinds.ts';
import { Level } from '../../src/engine/evidence/levels.ts';
import { editDistance } from '../../src/engine/evidence/spelling.ts';
import { dice, open, times } from '../engine/world.ts';
import { fitted } from './worlds.ts';

test.each([
  ['person', 'c1', ['Anna Kovac', 'Novak, Peter', 'Dr. Maria Lopez']],
  ['person', 'surname', ['Okafor', 'Lindqvist']],
  ['organisation', 'c1', ['Acme Tools Ltd', 'Borealis GmbH', 'Corner Shop']],
  ['email', 'phone', ['a@b.example', 'c.d@e.example']],
  ['phone', 'c1', ['+44 20 7946 0958', '(303) 555-0101']],
  ['address', 'c1', ['12 High Street', '4 Elm Ave Apt 3']],
  ['date', 'c1', ['3 March 1980', '1975-11-02', '19800304']],
  ['identifier', 'c1', ['DE-811907980', 'GB123456']],
  ['title', 'c1', ['Orange juice carton 500 ml', 'Acme memory card 64GB']],
  ['plain', 'c1', ['red', 'the quick brown fox']],
])('%s is recognised in a column named %s', (kind, name, values) => {
  expect(recogniseKind(textColumn(name, values))).toBe(kind);
});

async function levelOf(kind, a, b) {
  const points = [a, b].map((value, at) => ({ id: `${at}`, features: { value } }));
  const { engine } = await fitted({ value: { type: 'text', kind } }, points, {
    judgements: [{ a: '0', b: '1', similar: true }],
  });
  const { columns, values } = await engine.exportTraining();
  return Object.keys(Level).find((name) => Level[name] === values[columns.indexOf('value.evidence.level')]);
}

test.each([
  ['person', 'Smith, John', 'Mr. John Smith', 'same'],
  ['person', 'J. Smith', 'John Smith', 'close'],
  ['person', 'Bill Smith', 'William Smith', 'close'],
  ['person', 'Anna Meier', 'Anna Mayer', 'close'],
  ['person', 'Anna Kovacs', 'Anna Kovcas', 'typo'],
  ['person', 'John Smith Jr', 'John Smith', 'conflict'],
  ['organisation', 'The Acme Tool Co.', 'ACME TOOL, L.L.C.', 'same'],
  ['email', 'A.Nna+shop@GMail.com', 'anna@gmail.com', 'same'],
  ['email', 'anna@mail.example', 'boris@mail.example', 'different'],
  ['phone', '+1 (303) 555-0101 ext. 4', '303.555.0101', 'same'],
  ['phone', '+44 20 7946 0958', '020 7946 0958', 'same'],
  ['phone', '٠٥٠٦٤٣٢٦٣٠', '0506432630', 'same'],
  ['address', '12 North High Street, Apt 3', '12 N High St #3', 'same'],
  ['address', '12 High Street Apt 3', '12 High Street Apt 4', 'conflict'],
  ['address', '12 Old High Street', '14 Old High Street', 'conflict'],
  ['date', '14 March 1980', '03/14/1980', 'same'],
  ['date', '1980-03-04', '1980-04-03', 'contained'],
  ['date', '1980-03-14', '1908-03-14', 'typo'],
  ['identifier', 'DE 811-907', 'de811907', 'same'],
  ['title', 'Orange juice 0.5 L', 'orange juice 500ml', 'same'],
  ['title', 'Acme phone blue 64 GB', 'Acme phone blue 128GB', 'conflict'],
  ['title', 'Hiking backpack TH-40', 'TH40 hiking back pack', 'typo'],
  ['title', 'Hiking backpack TH-40', 'TH41 hiking backpack', 'conflict'],
  ['plain', 'C++', 'C#', 'different'],
  ['plain', 'C++', 'C', 'different'],
  ['plain', 'n/a', 'N/A', 'missing'],
])('%s: "%s" and "%s" are %s', async (kind, a, b, level) => {
  expect(await levelOf(kind, a, b)).toBe(level);
});

test('a kind is refused on a feature that is not text, and a misspelt one is named', async () => {
  const features = (feature) => ({ config: { features: { x: feature } } });
  await expect(open(features({ type: 'number', kind: 'phone' }))).rejects.toThrow('only text has this');
  await expect(open(features({ type: 'text', kind: 'emial' }))).rejects.toThrow('"email"');
});

test('the banded edit distance equals the whole table', () => {
  function plainDistance(a, b) {
    const table = times(a.length + 1, (i) => times(b.length + 1, (j) => i + j));
    for (let i = 1; i <= a.length; i++) {
      for (let j = 1; j <= b.length; j++) {
        const swap =
          i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? table[i - 2][j - 2] + 1 : Infinity;
        table[i][j] = Math.min(
          table[i - 1][j] + 1,
          table[i][j - 1] + 1,
          table[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]),
          swap,
        );
      }
    }
    return table[a.length][b.length];
  }
  const { int } = dice(1);
  const spelling = (letters) => ({ bytes: Uint8Array.from([9, ...letters]), start: 1, length: letters.length });
  for (let round = 0; round < 5_000; round++) {
    const [a, b] = times(2, () => times(int(9), () => int(3)));
    const most = int(5);
    expect(editDistance(spelling(a), spelling(b), most), `${a} | ${b}`).toBe(Math.min(plainDistance(a, b), most + 1));
  }
});
