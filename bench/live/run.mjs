// How fresh the live graph stays under steady writes, through the library's interface and with a data folder.
// Usage: node bench/live/run.mjs [--set wordnet] [--seconds 20] [--rate 1000] [--only steady|highest|epoch]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { optionsFor, readSet, withEngine } from '../quality/sets.mjs';
import { listen } from './listen.mjs';
import { Writes } from './writes.mjs';

/** The 99th percentiles, in seconds, within which a rate counts as sustained. */
const TARGETS = { edges: 1, communities: 3, predictions: 3 };
const HELD_OUT = 0.2;

const { values: args } = parseArgs({
  options: {
    set: { type: 'string', default: 'wordnet' },
    seconds: { type: 'string', default: '20' },
    rate: { type: 'string', default: '1000' },
    only: { type: 'string' },
  },
});
const [seconds, rate] = [Number(args.seconds), Number(args.rate)];
const wanted = (part) => (args.only ?? part) === part;

const now = () => performance.now() / 1000;
const cpuSeconds = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

async function cost(work) {
  const [start, cpu] = [now(), cpuSeconds()];
  await work();
  return { wall: now() - start, cpu: cpuSeconds() - cpu };
}

/** Writes at a rate until `until` resolves, prints the delays, and puts the graph back to its first size. */
async function trial(title, engine, writes, perSecond, until) {
  const listener = await listen(engine.live);
  let acks;
  const { cpu } = await cost(async () => {
    acks = await writes.run(engine, perSecond, until());
    await engine.status({ settled: true });
  });
  const delays = await listener.finish(acks);
  const achieved = acks.length / (acks.at(-1).time - acks[0].sent);
  const spelled = Object.entries(delays).map(([name, { median, p99, most }]) => {
    return `${name} ${median.toFixed(2)} / ${p99.toFixed(2)} / ${most.toFixed(2)}`;
  });
  console.log(`${title}: ${achieved.toFixed(0)} writes/s, ${((1000 * cpu) / acks.length).toFixed(2)} ms of CPU each`);
  console.log(`  seconds from acknowledgement, median / p99 / most: ${spelled.join(', ')}`);
  if (!args.only || args.only === 'highest') await writes.undo(engine);
  return achieved > 0.95 * perSecond && Object.entries(TARGETS).every(([name, most]) => delays[name].p99 < most);
}

const set = readSet(args.set);
const writes = new Writes(set.points, HELD_OUT);
const data = mkdtempSync(join(tmpdir(), 'kith-live-'));
const config = { ...set.config, refresh: 'manual' };
try {
  await withEngine({ ...optionsFor({ config, points: writes.present }), data, liveGraph: true }, async ({ engine }) => {
    const rebuild = await cost(() => engine.status({ settled: true }));
    const size = writes.present.length;
    console.log(
      `building the live graph of ${size} points: ${rebuild.wall.toFixed(1)} s, ${rebuild.cpu.toFixed(1)} s of CPU`,
    );
    const steady = (perSecond) =>
      trial(`asked for ${perSecond}/s`, engine, writes, perSecond, () => setTimeout(1000 * seconds));

    let holds = args.only !== 'epoch' && (await steady(rate));
    if (wanted('highest')) {
      let [highest, lowestMissed] = [0, Infinity];
      for (let [tried, round] = [rate, 0]; ; round++) {
        if (holds) highest = tried;
        else lowestMissed = tried;
        if (round === 4) break;
        tried = Math.round(lowestMissed === Infinity ? 1.5 * highest : (highest + lowestMissed) / 2);
        holds = await steady(tried);
      }
      console.log(`highest rate within the targets: ${highest}/s`);
    }
    if (wanted('epoch')) {
      await trial('across an epoch change', engine, writes, rate / 4, async () => {
        await engine.refresh({ retrain: false });
        await engine.status({ settled: true });
      });
    }
  });
} finally {
  rmSync(data, { recursive: true });
}
