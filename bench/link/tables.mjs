// The tables to link. Each has `args` for `kith link`, and `truth` from id to entity.
import { join } from 'node:path';
import { seededRandom } from '../../dist/engine/hash.js';
import { readCsv, table, tableIn, writeCsv } from '../dedupe/tables.mjs';
import { readPairs, readSet } from '../quality/sets.mjs';

const JUDGED_SETS = ['abt-buy', 'dblp-acm', 'walmart-amazon'];

/** A set whose truth is its judged pairs, of all three splits. A true match that was never judged counts as false. */
function judgedSet(name) {
  const rows = readSet(name).points.map(({ id, features }) => ({ id, ...features }));
  const parents = new Map();
  const rootOf = (id) => (parents.has(id) ? rootOf(parents.get(id)) : id);
  for (const { a, b, similar } of ['train', 'valid', 'test'].flatMap((split) => readPairs(name, split))) {
    if (similar && rootOf(a) !== rootOf(b)) parents.set(rootOf(a), rootOf(b));
  }
  return { rows, truth: new Map(rows.map(({ id }) => [id, rootOf(id)])) };
}

function rowsOf(name) {
  if (JUDGED_SETS.includes(name)) return judgedSet(name);
  const { file, truth } = table(name);
  return { rows: readCsv(file), truth };
}

function asOneFile({ rows, truth }) {
  const args = [writeCsv('tables.csv', rows), '--source', 'source'];
  return { args, truth: new Map(rows.map(({ id }) => [id, truth.get(id)])) };
}

export const published = (name) => asOneFile(rowsOf(name));

/** All but this share of the entities keep their rows in only one source. */
export function thinned(name, share) {
  const { rows, truth } = rowsOf(name);
  const [random, homes] = [seededRandom(5), new Map()];
  const sources = [...new Set(rows.map(({ source }) => source))];
  const kept = rows.filter(({ id, source }) => {
    const entity = truth.get(id);
    if (!homes.has(entity)) homes.set(entity, random() < share ? null : sources[Math.floor(random() * sources.length)]);
    return (homes.get(entity) ?? source) === source;
  });
  return asOneFile({ rows: kept, truth });
}

/** A table of duplicates, with each entity's rows dealt to the sources in turn: one to each, or with `many` all. */
export function dealt(name, sources, many = false) {
  const { rows, truth } = rowsOf(name);
  const [random, hands] = [seededRandom(3), new Map()];
  const kept = rows.flatMap((row) => {
    const hand = hands.get(truth.get(row.id)) ?? { first: Math.floor(random() * sources), count: 0 };
    hands.set(truth.get(row.id), hand);
    return many || hand.count < sources ? { ...row, source: `s${(hand.first + hand.count++) % sources}` } : [];
  });
  const { args, ...rest } = asOneFile({ rows: kept, truth });
  return { ...rest, args: many ? [...args, '--many'] : args };
}

/** A folder of `KITH_CASES` with these files. */
export function smallCase(name, ...files) {
  if (!process.env.KITH_CASES) throw new Error('set KITH_CASES to the folder that holds a folder for each case');
  const folder = join(process.env.KITH_CASES, name);
  return { args: files.map((file) => join(folder, file)), truth: tableIn(folder).truth };
}
