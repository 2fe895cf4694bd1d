// node bench/link/run.mjs [PART[:TABLE,TABLE...]...]. The parts are floors, unseen, harder, cases and cost.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { falsePairs, grade, KITH, readGroups, scratch } from '../dedupe/tables.mjs';
import { dealt, published, smallCase, thinned } from './tables.mjs';

const FLOORS = { 'abt-buy': 89, 'dblp-acm': 99, 'fodors-zagats': 98, 'imdb-tmdb': 89, movies: 75 };
const CASE_FLOOR = 97;
/** Makes the command say, as it ends, how much processor time and memory it took. */
const METER = `data:text/javascript,${encodeURIComponent(`
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.log(JSON.stringify(process.resourceUsage())));`)}`;

/** Runs a command as a user would. */
function run(command, args) {
  const out = join(scratch, 'out.csv');
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, [
    '--import',
    METER,
    KITH,
    command,
    ...args,
    '--out',
    out,
  ]);
  if (status !== 0) throw new Error(`kith ${command} ${args.join(' ')} failed: ${stderr}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stdout);
  const round = (value) => Number(value.toFixed(1));
  const seconds = round((performance.now() - start) / 1000);
  return { groups: readGroups(out), seconds, cpu: round((userCPUTime + systemCPUTime) / 1e6), MiB: maxRSS >> 10 };
}

function accuracy({ args, truth }, floor) {
  const { groups, seconds } = run('link', args);
  const scores = grade(truth, groups);
  const verdict = floor && { floor, met: scores.f1 >= floor };
  return { rows: truth.size, ...scores, 'false pairs': falsePairs(truth, groups), ...verdict, seconds };
}

function cost({ args, truth }) {
  const runs = { link: run('link', args), dedupe: run('dedupe', [args[0], '--ignore', 'source']) };
  const figures = ['seconds', 'cpu', 'MiB'].flatMap((key) =>
    Object.entries(runs).map(([command, own]) => [`${command} ${key}`, own[key]]),
  );
  return { rows: truth.size, ...Object.fromEntries(figures) };
}

const each = (names, measure) => Object.fromEntries(names.map((name) => [name, () => measure(name)]));

const PARTS = {
  floors: each(Object.keys(FLOORS), (name) => accuracy(published(name), FLOORS[name])),
  // No constant was chosen while looking at these.
  unseen: {
    'walmart-amazon': () => accuracy(published('walmart-amazon')),
    'febrl-2': () => accuracy(dealt('febrl', 2)),
    'musicbrainz-5': () => accuracy(dealt('musicbrainz', 5)),
  },
  harder: {
    'abt-buy-20%': () => accuracy(thinned('abt-buy', 0.2)),
    'movies-20%': () => accuracy(thinned('movies', 0.2)),
    'dblp-acm-5%': () => accuracy(thinned('dblp-acm', 0.05)),
    'dblp-acm-0%': () => accuracy(thinned('dblp-acm', 0)),
    'historical-3': () => accuracy(dealt('historical', 3)),
    'fake-1000-many': () => accuracy(dealt('fake-1000', 2, true)),
  },
  cases: {
    'different-columns': () => accuracy(smallCase('link-different-columns', 'crm.csv', 'billing.csv'), CASE_FLOOR),
    'one-to-one': () => accuracy(smallCase('link-one-to-one', 'a.csv', 'b.csv'), CASE_FLOOR),
  },
  cost: each([...Object.keys(FLOORS), 'walmart-amazon'], (name) => cost(published(name))),
};

for (const asked of process.argv.length > 2 ? process.argv.slice(2) : ['floors', 'unseen', 'harder']) {
  const [part, names] = asked.split(':');
  if (!Object.hasOwn(PARTS, part)) {
    throw new Error(`unknown part "${part}"; expected some of ${Object.keys(PARTS).join(', ')}`);
  }
  const rows = (names?.split(',') ?? Object.keys(PARTS[part])).map((name) => {
    if (!Object.hasOwn(PARTS[part], name))
      throw new Error(`expected one of ${Object.keys(PARTS[part])}, got "${name}"`);
    const row = { table: name, ...PARTS[part][name]() };
    console.error(part, JSON.stringify(row));
    return row;
  });
  console.log(`\n${part}`);
  console.table(rows);
  if (rows.some(({ met }) => met === false)) process.exitCode = 1;
}
