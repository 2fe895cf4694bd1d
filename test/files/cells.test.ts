import { describe, expect, test } from 'vitest';
import { read, readCells } from './reading.ts';

describe('numbers', () => {
  test.each([
    [
      ['1,234.5', '12'],
      [1234.5, 12],
    ],
    [
      ['1.234,5', '1.000'],
      [1234.5, 1000],
    ],
    [
      ['1 234,5', '1\u00a0000', '2\u202f000'],
      [1234.5, 1000, 2000],
    ],
    [
      ["1'234.50", '12,34,567'],
      [1234.5, 1234567],
    ],
    [
      ['$5', '-$1,200.00', '$-3', '($2.50)'],
      [5, -1200, -3, -2.5],
    ],
    [
      ['3,50 €', '−1,5 €'],
      [3.5, -1.5],
    ],
    [
      ['EUR 7.25', '1e3', '.5', '１２', '40%'],
      [7.25, 1000, 0.5, 12, 40],
    ],
    [
      ['0,125', '1,234'],
      [0.125, 1.234],
    ],
    [
      ['1', 'NA', 'nan', '-', '#DIV/0!', ''],
      [1, undefined, undefined, undefined, undefined, undefined],
    ],
  ])('%j', async (cells, values) => {
    expect(await readCells(cells, { separator: ';' })).toMatchObject({ type: 'number', values, faults: [] });
  });

  test.each([[['01234', '99999']], [['12345678901234567890', '1']], [['+4915112345678']], [['1.2.10', '1.3.11']]])(
    'codes keep every character: %j',
    async (cells) => expect(await readCells(cells)).toMatchObject({ type: 'text', values: cells }),
  );

  test('1,234 is refused as ambiguous until an option or another column settles it', async () => {
    const content = 'id;x\na;12\nb;1,234\n';
    await expect(read(content)).rejects.toThrow(
      'line 3, column "x": "1,234" is ambiguous: 1234 with --decimal point, 1.234 with --decimal comma',
    );
    await expect(read('id;x\na;1.234\n')).rejects.toThrow('ambiguous');
    expect((await read(content, { decimal: '.' })).column('x')).toEqual([12, 1234]);
    expect((await read(content, { decimal: ',' })).column('x')).toEqual([12, 1.234]);
    expect((await read('id;x;y\na;1.234;0,5\n')).column('x')).toEqual([1234]);
  });

  test('a notation taken from another column is told, and a bare number between commas takes none', async () => {
    expect((await read('id;x;y\na;1.234;0,5\n')).notes).toMatch(
      /column "x": .* decimal comma, as in other columns; --decimal/,
    );
    expect((await read('id;x;y\na;1234;0,5\n')).notes).toBe('');
    expect((await read('id,x,y\na,48.137,"3,50"\n')).points[0].features).toEqual({ x: 48.137, y: 3.5 });
    const dated = await read('id,x,y\na,03/04/2025,31/01/2025\n');
    expect(dated.column('x')).toEqual(['2025-04-03']);
    expect(dated.notes).toMatch(/^[^\n]*column "x": .* day first, as in other columns; --date-format[^\n]*$/);
  });

  test('what could be a list of ids is not read as one number in silence', async () => {
    expect((await read('id,cites\na,101 102 103\nb,7\n')).notes).toMatch(/column "cites": .* the type links/);
  });

  test('between commas, 1.234 has a decimal point, and reading 1,234 as thousands is told', async () => {
    expect(await readCells(['1.234'])).toMatchObject({ values: [1.234], notes: '' });
    expect(await readCells(['1,234'])).toMatchObject({ values: [1234], notes: expect.stringContaining('--decimal') });
  });

  test.each([
    [['1', '2', 'about 3'], /line 4, column "x": "about 3" is not a number, so the column is read as text/],
    [['1,5', '2.5'], /mix decimal points and commas/],
    [['5 kg', '7 kg'], /the unit "kg"/],
    [['$5', '€7'], /mixes \$ and €/],
  ])('a doubtful column is told: %j', async (cells, note) => {
    expect((await readCells(cells)).notes).toMatch(note);
  });

  test('a code in a column that is typed as numbers is told', async () => {
    expect((await readCells(['007'], { types: { x: 'number' } })).notes).toMatch('lose leading zeros');
  });

  test('an infinite number is no value, which is told', async () => {
    const infinite = { values: [1.5, undefined], notes: expect.stringContaining('infinite') };
    expect(await readCells(['1.5', '-inf'])).toMatchObject(infinite);
    expect((await read('{"id":1,"x":Infinity}\n{"id":2,"x":1}\n')).column('x')).toEqual([undefined, 1]);
  });

  test('--missing replaces the usual words', async () => {
    expect((await readCells(['NA', 'DE', '?'], { missing: ['?'] })).values).toEqual(['NA', 'DE', undefined]);
  });
});

describe('dates', () => {
  test.each([
    [
      ['31/01/2024', '03/04/2025'],
      ['2024-01-31', '2025-04-03'],
    ],
    [
      ['1/31/2024', '3/4/2025'],
      ['2024-01-31', '2025-03-04'],
    ],
    [
      ['03.04.2025', '2025/4/3', '2025年4月3日'],
      ['2025-04-03', '2025-04-03', '2025-04-03'],
    ],
    [
      ['3 Apr 2025', 'April 3rd, 2025', '03-Apr-25'],
      ['2025-04-03', '2025-04-03', '2025-04-03'],
    ],
    [
      ['2025-04-03 14:05', '1/31/2024 12:05 AM'],
      ['2025-04-03T14:05:00', '2024-01-31T00:05:00'],
    ],
    [
      ['Thu, 03 Apr 2025 14:05:09 GMT', '2025-04-03 14:05:09.5+0200'],
      ['2025-04-03T14:05:09Z', '2025-04-03T14:05:09.5+02:00'],
    ],
  ])('%j', async (cells, values) => {
    expect(await readCells(cells)).toMatchObject({ type: 'time', values, faults: [] });
  });

  test('03/04/2025 is refused as ambiguous until --date-format settles it', async () => {
    await expect(readCells(['01/01/2025', '03/04/2025'])).rejects.toThrow(
      'line 3, column "x": "03/04/2025" is ambiguous: 2025-04-03 with --date-format dmy, 2025-03-04 with --date-format mdy',
    );
    expect((await readCells(['03/04/2025'], { dateFormat: 'mdy' })).values).toEqual(['2025-03-04']);
    expect((await readCells(['25/04/03'], { dateFormat: 'ymd' })).values).toEqual(['2025-04-03']);
  });

  test('a day that does not exist, or one in the other order, is a bad row', async () => {
    const cells = ['30/01/2024', '31/01/2024', '01/31/2024', '2023-02-29'];
    const { faults } = await readCells(cells, { types: { x: 'time' } });
    expect(faults.map(({ reason }) => reason)).toEqual([
      'expected a date with the day first, got "01/31/2024"; see --date-format',
      'expected a date, got "2023-02-29"',
    ]);
  });

  test('a bare number is a time only where it is plain what it counts', async () => {
    const types = { x: 'time' };
    const plain = await readCells(['20250403', '1743638400000', '1999', '45750', '1743638400'], { types });
    expect(plain.values).toEqual(['2025-04-03', 1743638400000, '1999']);
    expect(plain.faults.map(({ reason }) => /--date-format serial/.test(reason))).toEqual([true, true]);
    const serial = await readCells(['45750', '45750.5'], { types, dateFormat: 'serial' });
    expect(serial.values).toEqual(['2025-04-03', '2025-04-03T12:00:00.000Z']);
    expect((await readCells(['1743638400'], { types, dateFormat: 'seconds' })).values).toEqual([1743638400000]);
    expect((await read('id,born\na,19560409\n')).column('born')).toEqual(['1956-04-09']);
    expect((await read('id,start date\na,45750\n')).notes).toMatch('--date-format serial');
  });
});

describe('lists in a cell', () => {
  test.each([
    '[0.5, -1, 2e-3]',
    '[ 0.5 -1.\n 2.e-03]',
    '(0.5, -1, 0.002)',
    '{0.5,-1,0.002}',
    'array([0.5, -1, 0.002], dtype=float32)',
    '[np.float32(0.5), np.float32(-1.0), np.float32(0.002)]',
    '0.5 -1 0.002',
    '0.5,-1,0.002',
    '0.5;-1;0.002',
    '0.5|-1|0.002',
    '[0,5; -1; 0,002]',
  ])('the vector %j', async (cell) => {
    expect(await readCells([cell, cell])).toMatchObject({ type: 'vector', values: Array(2).fill([0.5, -1, 0.002]) });
  });

  test.each([
    '["red", "dark blue"]',
    "['red', 'dark blue']",
    "['red' 'dark blue']",
    '{red,"dark blue"}',
    'red|dark blue',
    '[red, dark blue]',
  ])('the set %j', async (cell) => {
    expect(await readCells([cell, cell])).toMatchObject({ type: 'set', values: Array(2).fill(['red', 'dark blue']) });
  });

  test('a configured set takes bare elements, and links keep their digits', async () => {
    expect((await readCells(['a, b', 'a; b', 'c'], { types: { x: 'set' } })).values).toEqual([
      ['a', 'b'],
      ['a', 'b'],
      ['c'],
    ]);
    const { values } = await readCells(['[007, 1.10]', '[9007199254740993, 12]'], { types: { x: 'links' } });
    expect(values).toEqual([
      ['007', '1.10'],
      ['9007199254740993', '12'],
    ]);
  });

  test.each(['{red,NULL,"NULL"}', "['red', None, nan, 'NULL']", '["red", null, "NULL"]', 'c("red", NA, "NULL")'])(
    'a missing element is left out of the set %s',
    async (cell) => expect(await readCells([cell])).toMatchObject({ type: 'set', values: [['red', 'NULL']] }),
  );

  test('a missing element does not shorten a vector', async () => {
    const { type, faults } = await readCells(['[0.5, 1.5]', '[0.5, nan]', '[2.5, 1]']);
    expect([type, faults]).toMatchObject(['vector', [{ line: 3 }]]);
  });

  test('a vector that NumPy shortened is a bad row', async () => {
    const { faults } = await readCells(['[0.1 0.2 ... 0.9]'], { types: { x: 'vector' } });
    expect(faults[0].reason).toMatch('cut short');
  });

  test.each(['{"lat": 48.5, "lon": 2.25}', "{'lat': 48.5, 'lon': 2.25}", '48.5, 2.25', 'POINT(2.25 48.5)'])(
    'the place %j',
    async (cell) => {
      expect(await readCells([cell])).toMatchObject({ type: 'geo', values: [{ lat: 48.5, lon: 2.25 }] });
    },
  );

  test('other JSON is payload, and brackets in text are text', async () => {
    expect(await readCells(['{"a": [1]}', '[[1]]'])).toMatchObject({ type: 'payload', values: [{ a: [1] }, [[1]]] });
    expect(await readCells(['[unknown]', '(live)'])).toMatchObject({ type: 'text', values: ['[unknown]', '(live)'] });
  });
});
