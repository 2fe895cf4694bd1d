import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openJson } from '../../src/files/json-reader.ts';
import { readJson } from '../../src/server/json-reader.ts';
import { readPaths, scratchPath } from '../files/reading.ts';
import { damagedText, inPieces, outcomeOf, runs, textOf } from './inputs.ts';

const JSON_TOKENS = [...'[]{}",:\\ \n/`1', '"id"', '"data"', 'null', 'NaN', '__proto__', '12345678901234567890'];
const CSV_TOKENS = [...',;\t|"\n\r #=\'\uFEFF', 'id', 'label', 'lat', 'lon', '1,5', '2024-01-02', '[1,2]', '__proto__'];

const { value, record } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(textOf(JSON_TOKENS, 3), fc.integer(), fc.constant(null)),
    fc.array(tie('value'), { maxLength: 3 }),
    tie('record'),
  ),
  record: fc.array(fc.tuple(textOf(JSON_TOKENS, 2), tie('value')), { maxLength: 3 }).map(Object.fromEntries),
}));
const rows = fc.array(record, { minLength: 2, maxLength: 4 }).map((list) => list.map((row, id) => ({ id, ...row })));
const indentedRows = (list) => list.map((row) => JSON.stringify(row, null, 1)).join('\n');
const layout = fc.constantFrom(
  (list) => JSON.stringify(list),
  (list) => JSON.stringify(list, null, 1),
  (list) => JSON.stringify({ count: list.length, data: list }),
  (list) => list.map((row) => JSON.stringify(row)).join('\n'),
  indentedRows,
);
const jsonFile = fc.tuple(rows, layout).map(([list, write]) => write(list));
const pieceSize = fc.integer({ min: 1, max: 20 });

async function rowsOf(text, size) {
  const table = await openJson('data.json', inPieces(text, size), { note() {} });
  const found = [];
  for await (const batch of table.rows) found.push(...batch);
  return found;
}

test('the rows of a JSON file are found in every layout, however the text arrives', () =>
  fc.assert(
    fc.asyncProperty(rows, layout, pieceSize, async (list, write, size) => {
      const found = await rowsOf(write(list), size);
      expect(found.map(({ names, values }) => JSON.stringify([names, values]))).toEqual(
        list.map((row) => JSON.stringify([Object.keys(row), Object.values(row)])),
      );
    }),
    { ...runs(200), examples: [[[{ homes: [{}], id: 0 }, { id: 1 }], indentedRows, 1]] },
  ));

test('a damaged JSON file gives the same rows or the same reason, however the text arrives', () =>
  fc.assert(
    fc.asyncProperty(damagedText(jsonFile, JSON_TOKENS), pieceSize, async (text, size) => {
      // A reason quotes as much of the line as has arrived.
      const outcome = (by) => outcomeOf(() => rowsOf(text, by)).then((all) => all.refused?.split(', got')[0] ?? all);
      expect(await outcome(size)).toEqual(await outcome(Infinity));
    }),
    runs(300),
  ));

test('a request body is read or refused as JSON.parse would', () =>
  fc.assert(
    fc.asyncProperty(
      damagedText(value.map(JSON.stringify), JSON_TOKENS),
      fc.integer({ min: 1, max: 4 }),
      async (text, size) => {
        const bytes = Buffer.from(text);
        const verdict = (parse) =>
          Promise.resolve()
            .then(parse)
            .then(JSON.stringify, ({ name }) => name);
        expect(await verdict(() => readJson(bytes, size))).toBe(await verdict(() => JSON.parse(String(bytes))));
      },
    ),
    runs(500),
  ));

const csvFile = fc.constantFrom(
  'id,name,price,born,tags\na,"Oak, red",1.5,03/04/2020,x|y\nb,Elm,2,13/04/2020,y\n',
  'id;lat;lon;v_0;v_1;label\r\n1;48,8;2,3;0,1;0,2;x\r\n2;47,1;8,5;0,3;0,4;\r\n',
);

test.each([
  ['data.csv', fc.oneof(damagedText(csvFile, CSV_TOKENS), textOf(CSV_TOKENS, 30))],
  ['data.json', damagedText(jsonFile, JSON_TOKENS)],
])('any %s gives points and bad rows, or a reason', (name, content) => {
  const path = scratchPath(name);
  return fc.assert(
    fc.asyncProperty(content, async (text) => {
      writeFileSync(path, text);
      await outcomeOf(() => readPaths([path]));
    }),
    runs(50),
  );
});
