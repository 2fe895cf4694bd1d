// Streams sign-ups into an empty server, one a request and by the clock, and checks who is alerted and how soon.
// Usage: node bench/alerts/run.mjs [--rate 1000] [--others 20000] [--sizes 5,12,50,600,5000] [--seed 1]
//   [--compare about,country] [--preload 0] [--refresh auto|manual] [--labels seed|auto] [--show 0]
// With --preload, that share of the stream is written in batches and fitted before the clock starts.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { bodyOf, connect, post, withServer } from '../speed/client.mjs';
import { configFor, signUps } from './sign-ups.mjs';

const defaults = {
  rate: 1000,
  others: 20_000,
  sizes: '5,12,50,600,5000',
  seed: 1,
  compare: 'about,country',
  preload: 0,
  refresh: 'auto',
  labels: 'seed',
  show: 0,
};
const { values: args } = parseArgs({
  options: Object.fromEntries(
    Object.entries(defaults).map(([name, value]) => [name, { type: 'string', default: `${value}` }]),
  ),
});
const rows = signUps({
  others: Number(args.others),
  sizes: args.sizes.split(',').map(Number),
  seed: Number(args.seed),
});
const rowOf = new Map(rows.map((row) => [row.point.id, row]));

const UPSERT = 'mutation ($points: [PointInput!]!) { upsertPoints(points: $points) { count } }';
const ALERTS = 'subscription { alerts(label: "abuse") { alerts { point score path } } }';
const REACH = 'query ($ids: [ID!]!) { pointsById(ids: $ids) { reach(label: "abuse") { score } } }';
const ask = async (url, query, variables) => JSON.parse(await post(url, bodyOf(query, variables))).data;
const inPieces = (list) =>
  Array.from({ length: Math.ceil(list.length / 1000) }, (_, i) => list.slice(1000 * i, 1000 * (i + 1)));
const percent = (part, whole) => `${((100 * part) / whole).toFixed(2)}%`;
const quantile = (sorted, share) => sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))];

/** Returns the rate that was achieved. */
async function stream(socket, sent) {
  const started = performance.now();
  const acknowledged = [];
  for (const [i, row] of sent.entries()) {
    const wait = started + (1000 * i) / Number(args.rate) - performance.now();
    if (wait > 1) await setTimeout(wait);
    const written = new Promise((resolve) => socket.subscribe(UPSERT, { points: [row.point] }, resolve));
    acknowledged.push(written.then(() => (row.acknowledged = performance.now())));
  }
  await Promise.all(acknowledged);
  return (1000 * sent.length) / (performance.now() - started);
}

/** Marks who is within reach under an epoch that has seen the whole stream. */
async function lookAgain(url) {
  await ask(url, '{ graph(settled: true) { size } }');
  await ask(url, 'mutation { refresh { number } }');
  await ask(url, '{ graph(settled: true) { size } }');
  for (const piece of inPieces(rows)) {
    const { pointsById } = await ask(url, REACH, { ids: piece.map(({ point }) => point.id) });
    for (const [i, point] of pointsById.entries()) piece[i].stays = point?.reach?.score >= 0.5;
  }
}

function report() {
  const delays = [];
  const rings = [...new Set(rows.map(({ ring }) => ring))].sort((a, b) =>
    `${a}`.localeCompare(b, 'en', { numeric: true }),
  );
  console.log('| ring | alerted | within reach at the end | alerted twice | longest path |\n|---|---|---|---|---|');
  for (const ring of rings) {
    const seed = rows.find((row) => row.ring === ring && row.point.label);
    const members = rows.filter((row) => row.ring === ring && row !== seed);
    const share = (test) => percent(members.filter(test).length, members.length);
    const longest = Math.max(0, ...members.map(({ alert }) => alert?.path.length ?? 0));
    const shares = [share(({ alert }) => alert), share(({ stays }) => stays), share(({ repeated }) => repeated)];
    console.log(`| ${[ring ?? `${members.length} others`, ...shares, longest].join(' | ')} |`);
    // A member cannot be alerted before its ring's labelled one is written.
    for (const { alerted, acknowledged } of seed ? members : []) {
      const due = Math.max(acknowledged ?? 0, seed.acknowledged ?? 0);
      if (alerted && due > 0) delays.push(Math.max(0, alerted - due));
    }
  }
  delays.sort((a, b) => a - b);
  const spelled = [0.5, 0.9, 0.99, 1].map((share) => quantile(delays, share)?.toFixed(0)).join(' / ');
  console.log(`ms from acknowledgement to alert, median / p90 / p99 / most, of ${delays.length}: ${spelled}`);
}

/** Prints some alerts of each ring with their paths, and some members that were missed. */
function show(most) {
  const spell = (id) => `    ${id} (${rowOf.get(id).ring}) ${Object.values(rowOf.get(id).point.features).join(' | ')}`;
  const shown = new Map();
  for (const { ring, alert, point } of rows) {
    const kind = `${alert ? 'alerted' : 'missed'}: ${ring ?? 'other'}`;
    if (point.label || (!alert && !ring) || shown.get(kind) >= most) continue;
    shown.set(kind, (shown.get(kind) ?? 0) + 1);
    console.log([`${kind} ${alert?.score ?? ''}`, ...(alert?.path ?? [point.id]).map(spell)].join('\n'));
  }
}

async function measure({ url }) {
  const [listener, writer] = [await connect(url), await connect(url)];
  listener.subscribe(ALERTS, {}, ({ alerts: { alerts } }) => {
    for (const alert of alerts) {
      const row = rowOf.get(alert.point);
      Object.assign(row, row.alert ? { repeated: true } : { alert, alerted: performance.now() });
    }
  });
  const preloaded = Math.round(Number(args.preload) * rows.length);
  for (const piece of inPieces(rows.slice(0, preloaded)))
    await ask(url, UPSERT, { points: piece.map(({ point }) => point) });
  if (preloaded > 0) await lookAgain(url);
  const rate = await stream(writer, rows.slice(preloaded));
  await lookAgain(url);
  console.log(`${rows.length - preloaded} sign-ups at ${rate.toFixed(0)} a second, after ${preloaded}`);
  listener.close();
  writer.close();
}

const folder = mkdtempSync(join(tmpdir(), 'kith-alerts-'));
try {
  writeFileSync(
    join(folder, 'kith.json'),
    JSON.stringify({ ...configFor(args.compare.split(',')), refresh: args.refresh, labels: args.labels }),
  );
  await withServer(['--config', join(folder, 'kith.json'), '--data', join(folder, 'data')], measure);
} finally {
  rmSync(folder, { recursive: true });
}
report();
if (Number(args.show) > 0) show(Number(args.show));
