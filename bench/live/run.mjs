// How fresh the live graph stays under steady writes, through the library's interface and with a data folder.
// Usage: node bench/live/run.mjs [--set wordnet] [--seconds 20] [--rates 500,1000] [--refresh manual|auto]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { optionsFor, readSet, withEngine } from '../quality/sets.mjs';
import { listen } from './listen.mjs';
import { Writes } from './writes.mjs';

const HELD_OUT = 0.2;
const RATE_ACROSS_EPOCHS = 250;

const { values: args } = parseArgs({
  options: {
    set: { type: 'string', default: 'wordnet' },
    seconds: { type: 'string', default: '20' },
    rates: { type: 'string', default: '500,1000,1500,2000' },
    refresh: { type: 'string', default: 'manual' },
  },
});
const [seconds, rates] = [Number(args.seconds), args.rates.split(',').map(Number)];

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
  await writes.undo(engine);
}

const set = readSet(args.set);
const writes = new Writes(set.points, HELD_OUT);
const data = mkdtempSync(join(tmpdir(), 'kith-live-'));
const config = { ...set.config, refresh: args.refresh };
try {
  await withEngine({ ...optionsFor({ config, points: writes.present }), data, liveGraph: true }, async ({ engine }) => {
    const rebuild = await cost(() => engine.status({ settled: true }));
    const size = writes.present.length;
    console.log(
      `building the live graph of ${size} points: ${rebuild.wall.toFixed(1)} s, ${rebuild.cpu.toFixed(1)} s of CPU`,
    );
    for (const rate of rates)
      await trial(`asked for ${rate}/s`, engine, writes, rate, () => setTimeout(1000 * seconds));
    await trial('across an epoch change', engine, writes, RATE_ACROSS_EPOCHS, async () => {
      await engine.refresh({ retrain: false });
      await engine.status({ settled: true });
    });
  });
} finally {
  rmSync(data, { recursive: true });
}
