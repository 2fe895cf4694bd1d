import { once } from 'node:events';
import { Command, Option } from 'commander';
import type { Engine } from '../../engine/engine.ts';
import { openEngine } from '../../engine/open.ts';
import type { EngineOptions, Loader } from '../../engine/options.ts';
import { createMetrics } from '../../server/metrics.ts';
import { startServer } from '../../server/server.ts';
import { checkServerOptions } from '../../server/settings.ts';
import { addClusterFlags, type ClusterFlags, clusterOptions } from '../cluster-flags.ts';
import { type ConfigFile, noConfig, readConfig } from '../config-file.ts';
import { loadDemo } from '../demo.ts';
import { addEngineFlags, addLoadFlags, type EngineFlags, type FileFlags, wholeNumber } from '../flags.ts';
import { judgementsCsv } from '../judgements-csv.ts';
import { loadCluster } from '../load-cluster.ts';
import { firstLoad, load } from '../loading.ts';
import { counted, Reporter } from '../reporter.ts';
import { stopSignal } from '../stop.ts';
import { engineOptions } from '../target.ts';

const DEFAULT_DATA = 'kith-data';

interface ServeFlags extends FileFlags, EngineFlags, ClusterFlags {
  data?: string;
  memory?: boolean;
  demo?: boolean;
  liveGraph: boolean;
  host: string;
  port: number;
  token?: string;
  readToken?: string;
  allowUnauthenticated?: boolean;
}

export function serveCommand(): Command {
  const command = new Command('serve')
    .description('load files into an empty store, and serve the graph')
    .argument('[files...]')
    .option('--data <dir>', `where the graph is stored (default: ./${DEFAULT_DATA})`)
    .addOption(new Option('--memory', 'store nothing').conflicts('data'))
    .option('--demo', 'serve emoji unless files are given, in memory unless --data is')
    .option('--no-live-graph', 'keep no edges, clusters or predictions')
    .option('--host <host>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', '0 takes any free port', wholeNumber(0, 65_535), 4000)
    .addOption(new Option('--token <token>', 'needed to read and write').env('KITH_TOKEN'))
    .addOption(new Option('--read-token <token>', 'enough to read').env('KITH_READ_TOKEN'))
    .option('--allow-unauthenticated', 'listen beyond loopback with no token');
  return addLoadFlags(addClusterFlags(addEngineFlags(command))).action(serve);
}

async function serve(files: string[], flags: ServeFlags): Promise<void> {
  const stop = stopSignal();
  const stopped = stop.aborted ? undefined : once(stop, 'abort');
  // A load that is waiting for a pipe would not notice the signal.
  if (files.includes('-')) void stopped?.then(() => process.stdin.destroy());
  using reporter = new Reporter({ structured: true });
  const { log } = reporter;
  const isDemo = flags.demo && files.length === 0;
  const config = isDemo && flags.config === undefined ? noConfig : await readConfig(flags.config, reporter);
  const { host, port, token, readToken, allowUnauthenticated } = flags;
  const access = { host, token, readToken, allowUnauthenticated, settings: config.server };
  checkServerOptions(access);

  const metrics = createMetrics();
  let serving = false;
  let engine: Engine | undefined;
  try {
    engine = await openGraph(files, flags, config, reporter, {
      signal: stop,
      onTiming: metrics.onTiming,
      onProgress: (progress) => serving || reporter.progress(progress),
      onFatal(err) {
        log.fatal({ err }, 'the engine cannot go on; every acknowledged write is stored');
        process.exit(1);
      },
    });
    stop.throwIfAborted();
    const graph = engine;
    const downloads = { 'judgements.csv': async () => judgementsCsv(graph) };
    const server = await startServer({ ...access, port, engine, downloads, metrics, logger: log });
    serving = true;
    const { size, kernel, epoch } = await engine.status();
    const explorer = new URL('/', server.url).href;
    log.info({ size, kernel, model: epoch.model }, `serving ${counted(size, 'point')}; explore them at ${explorer}`);
    console.log(server.url);
    await stopped;
    log.info(`${stop.reason}: finishing what was accepted`);
    await server.close();
  } catch (error) {
    if (serving || !stop.aborted) throw error;
    log.info(`${stop.reason}: stopped while starting`);
  } finally {
    await engine?.close();
  }
}

/** Chooses the engine that the server stands on, and fills it if it is new. */
async function openGraph(
  files: string[],
  flags: ServeFlags,
  config: ConfigFile,
  reporter: Reporter,
  hooks: EngineOptions,
): Promise<Engine> {
  const options = { ...engineOptions(flags, reporter), ...hooks, config: config.input, liveGraph: flags.liveGraph };
  const cluster = clusterOptions(flags, files);
  if (cluster) return (await loadCluster()).openCluster({ ...options, ...cluster });
  const data = flags.data ?? (flags.memory || flags.demo ? undefined : DEFAULT_DATA);
  const hasFiles = files.length > 0 || flags.pairs !== undefined;
  let loaded = false;
  async function fill(loader: Loader): Promise<void> {
    loaded = true;
    if (flags.demo && files.length === 0) await loadDemo(loader);
    if (hasFiles) await load(files, flags, firstLoad(loader, config.checked, reporter), reporter, hooks);
  }
  const engine = await openEngine({ ...options, data, load: hasFiles || flags.demo ? fill : undefined });
  if ((hasFiles || flags.demo) && !loaded) {
    reporter.note(`${data} already holds a graph, so nothing was loaded; "kith import" adds files to it`);
  }
  return engine;
}
