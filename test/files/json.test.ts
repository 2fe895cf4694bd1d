import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { read } from './reading.ts';

const rows = [
  { id: '007', name: 'Zoë "}]\\', price: 1.5, tags: ['a', 'b'], label: 'x' },
  { id: 8, name: 'NA', price: null, tags: [] },
];
const points = [
  { id: '007', features: { name: 'Zoë "}]\\', price: 1.5, tags: ['a', 'b'] }, label: 'x' },
  { id: '8', features: { name: 'NA', tags: [] } },
];
const lines = rows.map((row) => `${JSON.stringify(row)}\n`).join('');
const byColumn = (hold) =>
  Object.fromEntries(Object.keys(rows[0]).map((name) => [name, hold(rows.map((row) => row[name]))]));

describe('JSON gives the same points', () => {
  test.each(
    Object.entries({
      'as lines': lines,
      'as lines with gaps, remarks and CRLF': `// people\n${lines.replace('\n', '\n  \n')}\n`.replaceAll('\n', '\r\n'),
      'as gzipped UTF-16': gzipSync(iconv.encode(lines, 'utf-16le', { addBOM: true })),
      'as a list': JSON.stringify(rows),
      'as an indented list with a last comma': JSON.stringify(rows, null, 2).replace(/\n]$/, ',\n]'),
      'as indented objects': rows.map((row) => JSON.stringify(row, null, 2)).join('\n'),
      'as a list within an object': JSON.stringify({ count: 2, people: rows, next: null }, null, 1),
      'as a list deep within an object': JSON.stringify({ errors: [], data: { total: 2, items: rows } }),
      'as a list between other lists': JSON.stringify({ fields: [{ name: 'id' }], data: rows, links: [{ to: 2 }] }),
      'as an object for each row': JSON.stringify({ ...rows }, null, 2),
      'as an object for each row, within another': JSON.stringify({ people: { a: rows[0], b: rows[1] } }),
      'as an object for each column': JSON.stringify(byColumn((cells) => ({ ...cells }))),
      "with Python's NaN": lines.replace('null', 'NaN'),
      'with "n/a" for a number': lines.replace('null', '"n/a"'),
      'with decomposed accents': lines.normalize('NFD'),
      "in the API's shape": points.map((point) => JSON.stringify(point)).join('\n'),
    }),
  )('%s', async (_, content) => {
    const result = await read(content, { name: 'no-extension' });
    expect(result).toMatchObject({ faults: [], types: { name: 'text', price: 'number', tags: 'set' } });
    expect(result.points).toEqual(points);
  });
});

test.each([
  '{"columns":["name","age"],"index":["a","b"],"data":[["Ann",30],["Bo",41]]}',
  '{"name":{"a":"Ann","b":"Bo"},"age":{"a":30,"b":41}}',
  '{"a":{"name":"Ann","age":30},"b":{"name":"Bo","age":41}}',
  '{"id":["a","b"],"name":["Ann","Bo"],"age":[30,41]}',
])('the table %s is two rows', async (content) => {
  expect((await read(content, { name: 'a.json' })).points).toEqual([
    { id: 'a', features: { name: 'Ann', age: 30 } },
    { id: 'b', features: { name: 'Bo', age: 41 } },
  ]);
});

test('one record is not taken for a table', async () => {
  for (const content of [
    '{"person":{"name":"Ann"},"home":{"city":"Oslo"}}',
    '{"id":1,"items":[{"a":"x"},{"a":"y"}]}',
  ]) {
    expect((await read(content, { name: 'a.json' })).points).toHaveLength(1);
  }
  expect((await read('{"a":[1,2],"b":[3,4]}', { name: 'a.jsonl' })).points).toHaveLength(1);
});

test('a number too large for JSON is refused as an id, and keeps its digits as a code', async () => {
  const { points, faults } = await read(
    '{"id": 9007199254740993}\n{"id": 1e21}\n{"id": 1.5}\n{"id": "9007199254740993", "n": 12345678901234567891}\n',
  );
  expect(faults.map(({ line, column }) => [line, column])).toEqual([
    [1, 'id'],
    [2, 'id'],
    [3, 'id'],
  ]);
  expect(faults[0].reason).toBe(
    '9007199254740993 is too large for a JSON number to carry exactly; write it as a string',
  );
  expect(points).toEqual([{ id: '9007199254740993', features: { n: '12345678901234567891' } }]);
});

test('__proto__ is a key like any other', async () => {
  const content = '{"id":"a","__proto__":{"polluted":true}}\n';
  expect((await read(content)).points[0].features).toEqual({ '__proto__.polluted': true });
  const { points } = await read(content, { types: { ['__proto__']: 'payload' } });
  expect(JSON.stringify(points[0].features)).toBe('{"__proto__":{"polluted":true}}');
  expect(points[0].features.polluted).toBeUndefined();
});

test('strings of digits stay text unless a type says otherwise; dates and lists in strings are read', async () => {
  const content = '{"id":"a","n":"1,234.5","on":"31/01/2024","v":"[0.5, 1]"}';
  const inferred = await read(content);
  expect(inferred.points[0].features).toEqual({ n: '1,234.5', on: '2024-01-31', v: [0.5, 1] });
  expect(inferred.notes).toMatch('written as strings');
  expect((await read(content, { types: { n: 'number', on: 'text', v: 'vector' } })).column('n')).toEqual([1234.5]);
});

test('a bad row has its line and column, and the rows after it are read', async () => {
  const inLines = await read('{"id":"a"}\n{"id":"b" "x":1}\n[1]\n{"x":1}\n{"id":"c"\n{"id":"d"}\n', {
    name: 'a.jsonl',
  });
  expect(inLines.points.map(({ id }) => id)).toEqual(['a', 'd']);
  expect(inLines.faults.map(({ line, column }) => [line, column])).toEqual([
    [2, 11],
    [3, 1],
    [4, 'id'],
    [5, 10],
  ]);
  expect((await read('{"id":"a"}\n{"id":"b","name":"some words","n":oops,"more":"words"}')).faults).toEqual([
    { line: 2, column: 35, reason: "not valid JSON: Unexpected token 'o'" },
  ]);
  const inList = await read('[\n{"id":"a"},\n{"id":"b",\n "x" 1},\n{"id":"c"}]');
  expect(inList.points.map(({ id }) => id)).toEqual(['a', 'c']);
  expect(inList.faults).toMatchObject([{ line: 4, column: 6 }]);
});

test('a list that is cut short, or followed by another, is refused', async () => {
  await expect(read('[{"id":"a"},\n{"id":')).rejects.toThrow('line 2: this object is never closed');
  await expect(read('[{"id":"a"},\n')).rejects.toThrow('the list is never closed');
  await expect(read('{"a":[{"id":"a"}],"b":[{"id":"b"}]}')).rejects.toThrow('more rows follow the list');
});

test('a long list is cut into rows across chunks', async () => {
  const many = Array.from({ length: 20_000 }, (_, i) => ({ id: `p${i}`, text: `\\"{${'é'.repeat(i % 9)}` }));
  const { column } = await read(JSON.stringify(many));
  expect(column('text')).toEqual(many.map(({ text }) => text));
});

describe('Parquet', () => {
  const file = Buffer.from(
    parquetWriteBuffer({
      rowGroupSize: 2,
      columnData: [
        { name: 'id', data: [1n, 9007199254740993n, 3n], type: 'INT64' },
        { name: 'name', data: ['Zoë', null, 'Bo'], type: 'STRING' },
        { name: 'price', data: [1.5, Number.NaN, 3], type: 'DOUBLE' },
        { name: 'seen', data: [new Date(0), null, null], type: 'TIMESTAMP' },
        { name: 'v', data: [[0.5, 1], [2, 3], null], type: 'JSON' },
      ],
    }),
  );

  test.each([
    ['plain', file],
    ['gzipped', gzipSync(file)],
  ])('is read by row group, %s', async (_, content) => {
    const { points, types } = await read(content, { name: 'data' });
    expect(types).toEqual({ name: 'text', price: 'number', seen: 'time', v: 'vector' });
    expect(points).toEqual([
      { id: '1', features: { name: 'Zoë', price: 1.5, seen: '1970-01-01T00:00:00.000Z', v: [0.5, 1] } },
      { id: '9007199254740993', features: { v: [2, 3] } },
      { id: '3', features: { name: 'Bo', price: 3 } },
    ]);
  });

  test('gives bytes that are not text as base64', async () => {
    const data = [new Uint8Array(Float32Array.of(0.5, -1, 2).buffer)];
    const { types } = await read(
      Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'v', data, type: 'BYTE_ARRAY' }] })),
    );
    expect(types).toEqual({ v: 'vector' });
  });

  const decimal = { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16, converted_type: 'DECIMAL', precision: 38 };

  test('keeps every digit of a decimal, also within a list', async () => {
    const schema = [
      { name: 'root', num_children: 3 },
      { name: 'id', repetition_type: 'REQUIRED', ...decimal, scale: 0 },
      { name: 'share', repetition_type: 'OPTIONAL', ...decimal, scale: 18 },
      { name: 'codes', repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1 },
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      { name: 'element', repetition_type: 'OPTIONAL', ...decimal, scale: 0 },
    ];
    const columnData = [
      { name: 'id', data: [12345678901234567891n, 7n] },
      { name: 'share', data: [333333333333333333n, -1500000000000000000n] },
      { name: 'codes', data: [[98765432109876543211n, 5n], null] },
    ];
    const content = Buffer.from(parquetWriteBuffer({ schema, columnData }));
    expect((await read(content)).points).toEqual([
      { id: '12345678901234567891', features: { share: 1 / 3, codes: ['98765432109876543211', 5] } },
      { id: '7', features: { share: -1.5 } },
    ]);
    const asText = await read(content, { types: { share: 'text', codes: 'set' } });
    expect(asText.column('share')[0]).toBe('0.333333333333333333');
  });

  test("takes ids from pandas's index, whether it is stored or only described", async () => {
    const name = { name: 'name', data: ['Ann', 'Bo'] };
    const idsOf = async (options) => (await read(Buffer.from(parquetWriteBuffer(options)))).points.map(({ id }) => id);
    const range = (stop) => [
      {
        key: 'pandas',
        value: JSON.stringify({ index_columns: [{ kind: 'range', name: 'id', start: 10, stop, step: 5 }] }),
      },
    ];
    expect(await idsOf({ columnData: [name], kvMetadata: range(20) })).toEqual(['10', '15']);
    expect(await idsOf({ columnData: [name], kvMetadata: range(100) })).toEqual(['data.csv:1', 'data.csv:2']);
    expect(await idsOf({ columnData: [name, { name: '__index_level_0__', data: ['a', 'b'] }] })).toEqual(['a', 'b']);
  });

  test('names a column that it cannot read, which --ignore leaves out', async () => {
    const schema = [
      { name: 'root', num_children: 2 },
      { name: 'id', repetition_type: 'REQUIRED', type: 'INT32' },
      {
        name: 'wait',
        repetition_type: 'REQUIRED',
        type: 'FIXED_LEN_BYTE_ARRAY',
        type_length: 12,
        converted_type: 'INTERVAL',
      },
    ];
    const columnData = [
      { name: 'id', data: [1] },
      { name: 'wait', data: [new Uint8Array(12)] },
    ];
    const content = Buffer.from(parquetWriteBuffer({ schema, columnData }));
    await expect(read(content)).rejects.toThrow(/column "wait": .*interval.*--ignore/);
    expect((await read(content, { ignore: ['wait'] })).points).toEqual([{ id: '1', features: {} }]);
  });

  test('is refused when it is cut short', async () => {
    await expect(read(file.subarray(0, -9))).rejects.toThrow('cannot be read as Parquet');
  });
});
