// Serves the explorer on the result of `kith dedupe` or `kith link`, until the user stops it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import type { LocalEngine } from '../../engine/assembly/local-engine.ts';
import { Mutex } from '../../engine/threads/mutex.ts';
import { writeOutput } from '../../files/output.ts';
import { createMetrics } from '../../server/metrics.ts';
import { startServer } from '../../server/server.ts';
import { judgementsCsv } from '../judgements-csv.ts';
import type { Reporter } from '../reporter.ts';
import { stopSignal } from '../stop.ts';
import type { Results } from './results.ts';

export interface ReviewedRun {
  engine: LocalEngine;
  results: Results;
  /** Groups the rows under the engine's epoch and judgements. */
  group(): Promise<Results>;
}

const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: 'open', win32: 'explorer' };

/** Only for a person at a terminal. Where it fails, the address has been printed. */
function openBrowser(url: string): void {
  const command = process.env.BROWSER || OPENERS[process.platform] || 'xdg-open';
  if (!process.stdout.isTTY || command === 'none') return;
  spawn(command, [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}

function unusedName(): string {
  for (let number = 1; ; number++) {
    const name = `kith-pairs${number > 1 ? `-${number}` : ''}.csv`;
    if (!existsSync(name)) return name;
  }
}

/** Returns the results as the review leaves them, or null if it judged nothing. */
export async function review(run: ReviewedRun, port: number, reporter: Reporter): Promise<Results | null> {
  const { log } = reporter;
  const stop = stopSignal();
  const engine = run.engine.serve({ autoRefresh: false });
  const judged = async () => JSON.stringify(await engine.listJudgements());
  const atFirst = await judged();
  let [latest, downloaded] = [{ judged: atFirst, results: run.results }, atFirst];
  const mutex = new Mutex();
  // Training again on the judgements gives just what a new run with --pairs would.
  const results = () =>
    mutex.run(async () => {
      for (let now = await judged(); now !== latest.judged; now = await judged()) {
        await engine.refresh();
        latest = { judged: now, results: await run.engine.state.snapshots.read(run.group) };
      }
      reporter.clear();
      return latest.results;
    });
  const downloads = {
    'result.csv': async () => (await results()).rows('csv'),
    'result.xlsx': async () => (await results()).rows('xlsx'),
    'merged.csv': async () => (await results()).merged('csv'),
    'merged.xlsx': async () => (await results()).merged('xlsx'),
    async 'judgements.csv'() {
      downloaded = await judged();
      return judgementsCsv(engine);
    },
  };

  const server = await startServer({
    host: '127.0.0.1',
    port,
    engine,
    downloads,
    metrics: createMetrics(),
    logger: log,
  });
  const url = new URL('/#groups', server.url).href;
  log.info('Review the groups at this address, and press Ctrl-C when you are done.');
  console.log(url);
  openBrowser(url);
  if (!stop.aborted) await once(stop, 'abort');
  await server.close();

  if ((await judged()) !== downloaded) {
    const name = unusedName();
    await writeOutput(name, judgementsCsv(engine));
    log.info(`Saved the judgements; --pairs ${name} repeats this run.`);
  }
  return (await judged()) === atFirst ? null : results();
}
