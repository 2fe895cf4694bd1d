import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { fileOf, read, readPaths } from './reading.ts';

const rows = [
  ['id', 'name', 'price', 'born', 'label'],
  ['007', 'José Müller', '1234.5', '1990-03-25', 'x'],
  ['9007199254740993', 'Smith, "Anna"', '12.25', '1985-11-04', ''],
  ['NA', 'two\nlines – €', '', '2001-01-13', 'y'],
];
const points = [
  { id: '007', features: { name: 'José Müller', price: 1234.5, born: '1990-03-25' }, label: 'x' },
  { id: '9007199254740993', features: { name: 'Smith, "Anna"', price: 12.25, born: '1985-11-04' } },
  { id: 'NA', features: { name: 'two\nlines – €', born: '2001-01-13' }, label: 'y' },
];
const quote = (cell) => `"${cell.replaceAll('"', '""')}"`;
const spell = (separator = ',', cell = (text) => (/[",\n]/.test(text) ? quote(text) : text)) =>
  rows.map((row) => `${row.map(cell).join(separator)}\n`).join('');
const clean = spell();

describe('a file gives the same points as a clean one', () => {
  test.each(
    Object.entries({
      'as it is': clean,
      'with a byte-order mark': `\ufeff${clean}`,
      'in UTF-16': iconv.encode(clean, 'utf-16le', { addBOM: true }),
      'in big-endian UTF-16': iconv.encode(clean, 'utf-16be', { addBOM: true }),
      'in UTF-16 with no mark': iconv.encode(spell('\t'), 'utf-16le'),
      'in Windows-1252': iconv.encode(clean, 'windows-1252'),
      'with CRLF': clean.replaceAll('\n', '\r\n'),
      'with CR': clean.replaceAll('\n', '\r'),
      'with no last line end': clean.trimEnd(),
      gzipped: gzipSync(clean),
      'with semicolons': spell(';'),
      'with tabs': spell('\t'),
      'with bars': spell('|'),
      'with comma and space': spell(', '),
      'with every cell quoted': spell(',', quote),
      'with spaces around quoted cells': spell(' , ', quote),
      'with backslash escapes': clean.replace('""Anna""', '\\"Anna\\"'),
      'with decimal commas': spell(';').replace('1234.5', '1.234,5').replace('12.25', '12,25'),
      'with currency signs': clean.replace('1234.5', '"$1,234.50"').replace('12.25', '$12.25'),
      "with Excel's separator line": `sep=;\n${spell(';')}`,
      'with a title': `Customers, as of March,,,\n\n${clean}`,
      'with export details': `Exported by,someone\nOn,2025-01-01\n${clean}`,
      'with group names above the header': `Who,,Facts,,\n${clean}`,
      'with empty rows': `\n${clean.replace('x\n', 'x\n\n  \n,,,,\n')},,,,\n\n`,
      'with an empty last column': rows.map((row) => `${row.map(quote)},\n`).join(''),
      "with pandas's index": rows.map((row, i) => `${i || ''},${row.map(quote)}\n`).join(''),
      'with a row of totals': `${clean}Total,,1246.75,,\n`,
      'with the header again': clean.replace('x\n', `x\n${rows[0]}\n`),
      'with stray spaces and capitals': clean.replace('id,name', ' ID , name ').replace('label', 'Label'),
      'with NA and null': clean.replace('€",', '€",NA').replace('04,', '04,null'),
      'with other dates': clean.replace('1990-03-25', '25/03/1990').replace('1985-11-04', '4 Nov 1985'),
      'with decomposed accents': clean.normalize('NFD'),
      'with HTML entities': clean.replace('é', '&#233;').replace('ü', '&uuml;'),
      "with Excel's guard on a code": clean.replace('007', '="007"'),
    }),
  )('%s', async (_, content) => {
    const result = await read(content);
    expect(result.faults).toEqual([]);
    expect(result.points).toEqual(points);
    expect(result.types).toEqual({ name: 'text', price: 'number', born: 'time' });
  });
});

describe('headers', () => {
  test('match configured features whatever their case and spacing', async () => {
    const { points } = await read('ID, Given Name ,PRICE\na,Ann,3\n', {
      types: { given_name: 'text', price: 'number' },
    });
    expect(points).toEqual([{ id: 'a', features: { given_name: 'Ann', price: 3 } }]);
  });

  test('match those of the files before, and a column has one type in all files', async () => {
    const { points } = await readPaths([fileOf('id,Size\na,1\n'), fileOf('size;id\nXL;b\n')]);
    expect(points.map(({ features }) => features)).toEqual([{ Size: '1' }, { Size: 'XL' }]);
  });

  test('are found below a title in a file with no id column, which is told', async () => {
    const { points, notes } = await read('Staff list\n\nname,city\nAnn,Oslo\nBo,Rome\n', { name: 'staff.csv' });
    expect(points.map(({ id }) => id)).toEqual(['staff.csv:1', 'staff.csv:2']);
    expect(notes).toMatch(/header is taken to be line 3.*--header-line/);
  });

  test('are found below group names in a narrow table', async () => {
    expect((await read('Who,Facts,\nname,age,city\nAnn,30,Oslo\n')).types).toEqual({
      name: 'text',
      age: 'number',
      city: 'text',
    });
  });

  test('are not mistaken for a title because the rows are too long', async () => {
    const { points, faults } = await read('name,city\nAnn,Oslo,1\nBo,Rome,2\nCy,Bern\n');
    expect(faults.map(({ line }) => line)).toEqual([2, 3]);
    expect(points[0].features).toEqual({ name: 'Cy', city: 'Bern' });
  });

  test('can be set by line, with the delimiter', async () => {
    const { points } = await read('a:b\nname:city\nAnn:Oslo\n', { headerLine: 2, delimiter: ':' });
    expect(points[0].features).toEqual({ name: 'Ann', city: 'Oslo' });
  });

  test('give the order of the features, whichever is empty in the first row', async () => {
    expect(Object.keys((await read('id,a,b\n1,,x\n2,y,z\n')).types)).toEqual(['a', 'b']);
  });

  test('may name one column only, or __proto__', async () => {
    expect((await read('name\nAnn Lee\nBo\n')).column('name')).toEqual(['Ann Lee', 'Bo']);
    const { points } = await read('id,__proto__,constructor\n__proto__,a,b\n');
    expect(JSON.stringify(points)).toBe('[{"id":"__proto__","features":{"__proto__":"a","constructor":"b"}}]');
  });

  test('may repeat a name, and the later column gets one that is free', async () => {
    const { points, notes } = await read('id,a,a,a_2\n1,2,3,4\n');
    expect(points[0].features).toEqual({ a: 2, a_3: 3, a_2: 4 });
    expect(notes).toMatch('line 1: two columns are named "a", so the later is read as "a_3"');
  });

  test('can be given for a file that has none, or in place of those it has', async () => {
    const content = 'Ann Lee;ann@example.com\nBo, Jr.;bo@example.com\n';
    expect((await read(content)).notes).toMatch('if this line is data, --columns');
    expect((await read(content, { columns: ['name', 'email'] })).column('name')).toEqual(['Ann Lee', 'Bo, Jr.']);
    expect((await read(content, { columns: ['name', 'email'], headerLine: 1 })).column('name')).toEqual(['Bo, Jr.']);
  });

  test('are refused when they lack a name that an option or the configuration needs', async () => {
    await expect(read('rec_id,a\n1,2\n', { id: 'recid' })).rejects.toThrow(/--id names no column.*"rec_id"/);
    await expect(read('id,kind\n1,2\n', { label: 'kinds' })).rejects.toThrow(/--label names no column.*"kind"/);
    await expect(read('id,titel\n1,x\n', { types: { title: 'text' } })).rejects.toThrow(
      /column "titel": unknown feature.*--ignore.*"title"/,
    );
  });

  test('take the roles that the options give', async () => {
    const { points } = await read('key,id,kind,label,junk\nk,i,c,l,j\n', {
      id: 'key',
      label: 'kind',
      ignore: ['JUNK'],
    });
    expect(points).toEqual([{ id: 'k', label: 'c', features: { id: 'i', label: 'l' } }]);
  });
});

describe('bad rows', () => {
  test('are placed by the line they start on, after line breaks within quotes', async () => {
    const content = 'Title\r\nid,a,n\r\n1,"x\r\ny",1\r\n\r\n2,x\r\n3,x,1,extra\r\n,x,1\r\n5,x,many\r\n9.00E+15,x,1\r\n';
    const { points, faults } = await read(content, { types: { a: 'text', n: 'number' } });
    expect(points).toHaveLength(1);
    expect(faults).toEqual([
      { line: 6, column: 'n', reason: 'expected 3 cells, as in the header, got 2' },
      { line: 7, column: 4, reason: 'expected 3 cells, as in the header, got 4' },
      { line: 8, column: 'id', reason: 'the id is empty' },
      { line: 9, column: 'n', reason: 'expected a number, got "many"' },
      { line: 10, column: 'id', reason: expect.stringContaining('a spreadsheet has rounded') },
    ]);
  });

  test('include a quote left open, which must not swallow the next row', async () => {
    const { faults } = await read('id,a\n1,"open\n2,"shut"\n3,c\n');
    expect(faults).toEqual([{ line: 2, column: 'a', reason: 'a quote is opened and not closed' }]);
    await expect(read('id,a\n1,b\n2,"open\n3,c\n')).rejects.toThrow('line 3, column 2: a quote is opened');
  });

  test('do not include a quote that is only a character', async () => {
    expect((await read('id,a\n1,5" disk\n2,"Weird Al" Y\n')).column('a')).toEqual(['5" disk', '"Weird Al" Y']);
    expect((await read('id\ta\n1\t"open\n2\tb"c\n')).column('a')).toEqual(['"open', 'b"c']);
  });
});

describe('encodings', () => {
  const filler = (count) => Array.from({ length: count }, (_, i) => `f${i},plain text\n`).join('');

  test('Windows-1252 is recognised however late it shows, and is told', async () => {
    const { points, notes } = await read(iconv.encode(`id,a\n${filler(30_000)}z,café\n`, 'windows-1252'));
    expect(points.at(-1).features.a).toBe('café');
    expect(notes).toMatch(/Windows-1252; --encoding/);
  });

  test('another code page is refused until --encoding names it', async () => {
    const bytes = iconv.encode('id,a\n1,Привет большой мир\n2,Доброе утро всем\n', 'windows-1251');
    await expect(read(bytes)).rejects.toThrow('set --encoding');
    expect((await read(bytes, { encoding: 'windows-1251' })).column('a')[0]).toBe('Привет большой мир');
  });

  test.each([
    ['windows-1251', 'Ольга Смирнова', 'Казань'],
    ['koi8-r', 'Ольга Смирнова', 'Казань'],
    ['ibm866', 'Ольга Смирнова', 'Казань'],
    ['windows-1253', 'Νίκος Παπαδάκης', 'Αθήνα'],
    ['windows-1255', 'דוד כהן', 'ירושלים'],
    ['windows-1256', 'محمد علي', 'القاهرة'],
    ['windows-874', 'สมชาย ใจดี', 'เชียงใหม่'],
    ['shift_jis', '鈴木一郎', '横浜市'],
    ['shift_jis', 'スズキ', 'トヨタ'],
    ['euc-kr', '김민준', '서울특별시'],
    ['gb18030', '王小明', '北京市朝阳区'],
    ['big5', '陳大文', '臺北市'],
  ])('%s is among the suggestions for %s, with the text as it reads it', async (encoding, name, city) => {
    const bytes = iconv.encode(`id,name,city\n1,${name},${city}\n`, encoding);
    await expect(read(bytes)).rejects.toThrow(`${encoding} reads "${name}"`);
  });

  test('bytes that cannot be decoded do no harm in a column that is left out', async () => {
    const bytes = Buffer.concat([Buffer.from('id,a,b\n1,Zoë,x\n2,Zoë,'), Buffer.of(0xeb, 10)]);
    expect((await read(bytes, { ignore: ['b'] })).column('a')).toEqual(['Zoë', 'Zoë']);
  });

  test('a stray byte in UTF-8 makes its row a bad one', async () => {
    const { points, faults } = await read(Buffer.concat([Buffer.from('id,a\n1,Zoë\n2,Zo'), Buffer.of(0xeb, 10)]));
    expect(points).toEqual([{ id: '1', features: { a: 'Zoë' } }]);
    expect(faults).toEqual([{ line: 3, column: 'a', reason: expect.stringContaining('--encoding') }]);
  });

  test('characters and line ends survive the cuts between chunks', async () => {
    const line = (i) => `${i},é😀${'€'.repeat(i % 7)}`;
    const text = `id,a\r\n${Array.from({ length: 40_000 }, (_, i) => `${line(i)}\r\n`).join('')},last\r\n`;
    for (const bytes of [text, iconv.encode(text, 'utf-16le', { addBOM: true })]) {
      const { points, faults } = await read(bytes);
      expect(points.filter(({ id, features }, i) => `${id},${features.a}` === line(i))).toHaveLength(40_000);
      expect(faults.map(({ line }) => line)).toEqual([40_002]);
    }
  });

  test('what is not a table is refused by name', async () => {
    await expect(read(Buffer.from('PK\x03\x04rest'))).rejects.toThrow('Excel workbook');
    await expect(read(Buffer.from('ARROW1\0\0\xff\xff', 'latin1'))).rejects.toThrow('Arrow or Feather');
    await expect(read(gzipSync(clean).subarray(0, 60))).rejects.toThrow('gzip data is damaged or cut short');
    await expect(readPaths(['/no/such.csv'])).rejects.toThrow('/no/such.csv: no such file or directory');
  });
});

test("the escapes of Postgres's COPY are read where its \\N shows them, or a flag does", async () => {
  const content = 'id\ta\n1\tone\\ntwo\\tC:\\\\new\n';
  expect((await read(`${content}2\t\\N\n\\.\n`)).column('a')).toEqual(['one\ntwo\tC:\\new', undefined]);
  expect((await read(content, { inputFormat: 'postgres' })).column('a')).toEqual(['one\ntwo\tC:\\new']);
  const path = await read('id\ta\n1\tC:\\new\n');
  expect([path.column('a'), path.notes]).toEqual([['C:\\new'], expect.stringContaining('--input-format postgres')]);
  expect((await read('id\ta\n1\tC:\\new\\Users\n2\t\\N\n')).column('a')[0]).toBe('C:\\new\\Users');
});

test('quotes in TSV are still quotes when the rows are very long', async () => {
  const long = 'a '.repeat(20_000).trim();
  const { column } = await read(`id\ta\n${Array.from({ length: 20 }, (_, i) => `${i}\t"${long}"\n`).join('')}`);
  expect(new Set(column('a'))).toEqual(new Set([long]));
});

test('a column that first fills after the surveyed rows still gets a type', async () => {
  const { types, points } = await read(
    `id,late\n${Array.from({ length: 60_000 }, (_, i) => `${i},\n`).join('')}z,2.5\n`,
  );
  expect(types).toEqual({ late: 'number' });
  expect(points.at(-1).features).toEqual({ late: 2.5 });
});

test('the delimiter is found whatever other delimiters the cells hold', async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'ab ,;|\t"\n'), maxLength: 8 }).map((text) => `x${text}x`);
  const table = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 5 });
  const property = fc.asyncProperty(table, fc.constantFrom(...',;\t|'), async (cells, separator) => {
    const spelled = (text) => (/["\n]/.test(text) || text.includes(separator) ? quote(text) : text);
    const content = [['a', 'b'], ...cells].map((row) => `${row.map(spelled).join(separator)}\n`).join('');
    const { points } = await read(content, { types: { a: 'text', b: 'text' } });
    expect(points.map(({ features }) => [features.a, features.b])).toEqual(cells);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});
