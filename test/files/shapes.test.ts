import { describe, expect, test } from 'vitest';
import { fileOf, read, readPaths } from './reading.ts';

const jsonLines = (...rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');
const featuresOf = async (content, options?) => (await read(content, options)).points.map(({ features }) => features);
const idsOf = async (content, options?) => (await read(content, options)).points.map(({ id }) => id);

describe('objects', () => {
  const nested = jsonLines({ id: 1, who: { name: 'Ann', home: { city: 'Oslo' } } });

  test('give a column for each member, in JSON and in the cells of CSV', async () => {
    const flat = [{ 'who.name': 'Ann', 'who.home.city': 'Oslo' }];
    expect(await featuresOf(nested)).toEqual(flat);
    expect(await featuresOf('id,who\n1,"{""name"":""Ann"",""home"":{""city"":""Oslo""}}"\n')).toEqual(flat);
    expect(await featuresOf(nested, { types: { 'who.name': 'text' }, ignore: ['who.home'] })).toEqual([
      { 'who.name': 'Ann' },
    ]);
    expect(await idsOf(nested, { id: 'who.name' })).toEqual(['Ann']);
  });

  test("stay whole where the store has them so, and in the API's shape", async () => {
    const whole = [{ who: { name: 'Ann', home: { city: 'Oslo' } } }];
    expect(await featuresOf(nested, { types: { who: 'payload' }, closed: false })).toEqual(whole);
    expect(await featuresOf(jsonLines({ id: 1, features: whole[0] }))).toEqual(whole);
  });

  test('stay whole, which is told, where their keys are data or would take the name of a column', async () => {
    const maps = await read(jsonLines(...Array.from({ length: 150 }, (_, id) => ({ id, votes: { [`u${id}`]: 1 } }))));
    expect([maps.types, maps.notes]).toEqual([{ votes: 'payload' }, expect.stringContaining('not compared')]);
    expect(await featuresOf(jsonLines({ id: 1, a: { b: 1 }, 'a.b': 2 }))).toEqual([{ a: { b: 1 }, 'a.b': 2 }]);
  });

  test('in a list are kept, and their text is compared', async () => {
    const authors = [
      { name: 'Ann', rank: 1 },
      { name: 'Bo', rank: 2 },
    ];
    const { points, types } = await read(jsonLines({ id: 1, authors }));
    expect(points[0].features).toEqual({ authors, 'authors.name': ['Ann', 'Bo'] });
    expect(types).toEqual({ authors: 'payload', 'authors.name': 'set' });
  });

  test("that are MongoDB's wrappers give the value inside", async () => {
    const row = {
      _id: { $oid: '65f0aa' },
      seen: { $date: { $numberLong: '86400000' } },
      card: { $numberLong: '9007199254740993' },
      price: { $numberDecimal: '12.50' },
      owners: [{ $oid: 'ab' }],
    };
    const features = { seen: '1970-01-02T00:00:00.000Z', card: '9007199254740993', price: 12.5, owners: ['ab'] };
    expect((await read(jsonLines(row))).points).toEqual([{ id: '65f0aa', features }]);
    expect(
      (await read(jsonLines(row), { types: { seen: 'time' }, closed: false, id: '_id' })).points[0].features,
    ).toEqual(features);
  });
});

describe('places', () => {
  const place = { lat: 59.9, lon: 10.75 };

  test.each([
    { latitude: 59.9, longitude: 10.75 },
    { Lng: '10.75', Lat: '59.9' },
    { type: 'Point', coordinates: [10.75, 59.9] },
  ])('are read from %j, configured or not', async (at) => {
    expect(await read(jsonLines({ id: 1, at }))).toMatchObject({
      types: { at: 'geo' },
      points: [{ features: { at: place } }],
    });
    expect(await featuresOf(jsonLines({ id: 1, at }), { types: { at: 'geo' } })).toEqual([{ at: place }]);
  });

  test('are joined from two columns, and named by the rest of their names or by the configuration', async () => {
    const content = 'id;Longitude;Latitude\na;10,75;59,9\nb;;\nc;1;\n';
    expect(await featuresOf(content)).toEqual([{ location: place }, {}, {}]);
    expect((await read(content)).notes).toMatch('only one of them has a value');
    expect((await featuresOf(content, { types: { shop: 'geo' } }))[0]).toEqual({ shop: place });
    const trips = await featuresOf('id,from_lat,from_lng,toLat,toLng\na,59.9,10.75,1,2\n');
    expect(trips).toEqual([{ from: place, to: { lat: 1, lon: 2 } }]);
  });

  test('stay two numbers where the store has them so, or they are not degrees', async () => {
    expect(await featuresOf('id,lat,lon\na,59.9,10.75\n', { types: { lat: 'number' }, closed: false })).toEqual([
      place,
    ]);
    expect((await read('id,lat,lon\na,5990,1075\n')).types).toEqual({ lat: 'number', lon: 'number' });
  });
});

describe('vectors', () => {
  const table = (stem, length, cell) => {
    const numbers = Array.from({ length }, (_, i) => length - 1 - i);
    return `id,${numbers.map((i) => `${stem}${i}`)}\na,${numbers.map(cell)}\n`;
  };

  test('are joined from a long run of columns, in the order of their numbers', async () => {
    const vector = Array.from({ length: 20 }, (_, i) => i + 0.5);
    expect(await featuresOf(table('pc', 20, (i) => i + 0.5))).toEqual([{ pc: vector }]);
    expect((await read(table('', 20, (i) => i + 0.5))).types).toEqual({ vector: 'vector' });
  });

  test('are joined from a short run only by its name, or by the configuration', async () => {
    expect(Object.values((await read(table('month_', 12, (i) => i + 0.5))).types)).toEqual(Array(12).fill('number'));
    expect(Object.values((await read(table('q', 20, (i) => i % 5))).types)).toEqual(Array(20).fill('number'));
    expect((await read(table('emb_', 3, (i) => i + 0.5))).types).toEqual({ emb: 'vector' });
    expect(
      await featuresOf(
        table('x', 2, (i) => i),
        { types: { x: 'vector' } },
      ),
    ).toEqual([{ x: [0, 1] }]);
  });

  test('are not joined over gaps, which is told, or where the store has the columns', async () => {
    expect((await read(table('pc', 20, (i) => (i === 3 ? '' : 0.5)))).notes).toMatch('not read as one vector');
    const { types } = await read(
      table('pc', 20, () => 0.5),
      { types: { pc0: 'number' }, closed: false },
    );
    expect(Object.keys(types)).toHaveLength(19);
  });
});

test('".0" is dropped only where every cell of a column has it', async () => {
  const { points } = await read('id,zip,code,label\n1.0,2118.0,1.0,3.0\n2.0,,1.5,4.0\n');
  expect(points).toEqual([
    { id: '1', features: { zip: '2118', code: '1.0' }, label: '3' },
    { id: '2', features: { code: '1.5' }, label: '4' },
  ]);
});

describe('ids and indexes', () => {
  test('an index that was written twice, or as a column, is left out, but a column that only has its name is not', async () => {
    expect(await featuresOf(',Unnamed: 0,index,id,a\n0,4,0,x,1\n1,9,1,y,2\n')).toEqual([{ a: 1 }, { a: 2 }]);
    expect(await featuresOf('id,index\nx,104\ny,98\n')).toEqual([{ index: 104 }, { index: 98 }]);
  });

  test('an unnamed first column gives the ids, unless it is whole numbers and is not asked for', async () => {
    expect(await idsOf(',name\nk1,Ann\nk2,Bo\n')).toEqual(['k1', 'k2']);
    expect(await idsOf(',name\n0,Ann\n1,Bo\n')).toEqual(['data.csv:1', 'data.csv:2']);
    expect(await idsOf(',name\n0,Ann\n1,Bo\n', { id: '' })).toEqual(['0', '1']);
  });

  test('the one column that is named like ids and never repeats gives the ids', async () => {
    expect(await idsOf('orderId,shop_id\n7,1\n8,1\n')).toEqual(['7', '8']);
    const numbered = ['data.csv:1', 'data.csv:2'];
    expect(await idsOf('order_id,shop_id\n7,1\n8,2\n')).toEqual(numbered);
    expect(await idsOf('order_id,a\n7,1\n,2\n')).toEqual(numbered);
    expect(await idsOf('order_id,a\n7,1\n8,2\n', { types: { order_id: 'text', a: 'number' } })).toEqual(numbered);
  });

  test('no guess replaces a row, whether the repeat is in another file or beyond the surveyed rows', async () => {
    const twice = await readPaths(['a.csv', 'b.csv'].map((name) => fileOf('order_id,a\n7,1\n8,2\n', name)));
    expect(new Set(twice.points.map(({ id }) => id)).size).toBe(4);
    const long = Array.from({ length: 50_001 }, (_, i) => `${i % 50_000},x\n`).join('');
    expect(new Set(await idsOf(`order_id,a\n${long}`)).size).toBe(50_001);
  });
});

describe('several files', () => {
  const paths = () => [fileOf('id,name\n1,Ann\n', 'a.csv'), fileOf('id,Full Name\n1,Bo\n', 'b.csv')];

  test('that share no column are told of, and --map lines them up', async () => {
    expect((await readPaths(paths())).notes).toMatch(/b\.csv shares no column with .*a\.csv.*--map/);
    const mapped = await readPaths(paths(), { map: [['full_name', 'name']] });
    expect([mapped.column('name'), mapped.notes]).toEqual([['Ann', 'Bo'], '']);
    await expect(readPaths(paths(), { map: [['fullname', 'name']] })).rejects.toThrow(
      /--map names no column.*Full Name/,
    );
    await expect(readPaths(paths(), { map: [['name', 'id']] })).rejects.toThrow('two columns the name "id"');
  });

  test('keep their ids and links apart with --prefix-ids', async () => {
    const linked = fileOf('{"id":1,"links":[2]}\n', 'c.jsonl');
    const { points } = await readPaths([...paths(), linked], { prefixIds: true });
    expect(points.map(({ id }) => id)).toEqual(['a.csv:1', 'b.csv:1', 'c.jsonl:1']);
    expect(points[2].features.links).toEqual(['c.jsonl:2']);
  });
});
