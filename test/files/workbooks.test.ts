import { readFileSync } from 'node:fs';
import readWorkbook from 'read-excel-file/node';
import { expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { writeOutput } from '../../src/files/output.ts';
import { tableText } from '../../src/files/table-writer.ts';
import { read, scratchPath } from './reading.ts';

const bookOf = (sheets) => writeWorkbook(Object.entries(sheets).map(([sheet, data]) => ({ sheet, data }))).toBuffer();
const time = (iso, format) => ({ value: new Date(iso), format });

test('a sheet is read below its title and beside its margin, with the types of its cells', async () => {
  const rows = [
    ['Orders'],
    [],
    [null, 'ID', 'zip', 'price', 'day', 'sent', 'paid'],
    [null, 1, '02118', 1.234, time('2024-01-31', 'dd/mm/yyyy'), time('2024-02-01T09:10:11Z', 'yyyy-mm-dd hh:mm'), true],
    [],
    [null, 'b', ' 10001 ', '1,200.50', '2 Feb 2024', 'N/A', false],
    [null, 'Total', null, 1201.734],
  ];
  const { points, types, notes } = await read(await bookOf({ Orders: rows }));
  expect(points).toEqual([
    { id: '1', features: { zip: '02118', price: 1.234, day: '2024-01-31', sent: '2024-02-01T09:10:11', paid: true } },
    { id: 'b', features: { zip: '10001', price: 1200.5, day: '2024-02-02', paid: false } },
  ]);
  expect(types).toEqual({ zip: 'text', price: 'number', day: 'time', sent: 'time', paid: 'category' });
  expect(notes).toMatch(/header is taken to be row 3.*\n.*row 7: passed over a row of totals/);
});

test('the first sheet with cells is read, which is told, and --sheet names another', async () => {
  const book = await bookOf({ Blank: [], Shops: [['id'], ['s']], People: [['id'], ['p']] });
  expect(await read(book)).toMatchObject({ points: [{ id: 's' }], notes: expect.stringMatching(/"People"; --sheet/) });
  expect(await read(book, { sheet: 'people' })).toMatchObject({ points: [{ id: 'p' }], notes: '' });
  await expect(read(book, { sheet: 'Peple' })).rejects.toThrow(/--sheet names no sheet.*"People"/);
});

test('an id that Excel has rounded is a bad row', async () => {
  const { faults } = await read(await bookOf({ A: [['id'], [4111111111111110]] }));
  expect(faults).toEqual([{ line: 2, column: 'id', reason: expect.stringContaining('a spreadsheet has rounded') }]);
});

async function written(rows) {
  const path = scratchPath('out.xlsx');
  await writeOutput(path, tableText('xlsx', ['=a'], ReadableStream.from([rows])));
  return readFileSync(path);
}

test('text in a workbook stays text, with every character', async () => {
  const cells = ['=1+1', '007', ' a\r\nb\v', '_x0041_', '<b>&amp;', 12.5, true];
  const [{ data }] = await readWorkbook(await written(cells.map((cell) => [cell])), { trim: false });
  expect(data.flat()).toEqual(['=a', ...cells]);
});

test('what a sheet cannot hold is refused by its place', async () => {
  await expect(written([['a'], ['x'.repeat(40_000)]])).rejects.toThrow(
    'row 3, column "=a" has 40000; write CSV or Parquet',
  );
  await expect(written(Array(2 ** 20).fill([1]))).rejects.toThrow('a sheet holds 1048576 rows');
});
