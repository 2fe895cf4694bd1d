import { statSync } from 'node:fs';
import type { Config, Feature, FeatureConfig } from '../engine/config.ts';
import { refusal } from '../engine/errors.ts';
import type { Loader } from '../engine/options.ts';
import { type LoadReport, type LoadTarget, loadFiles } from '../files/load.ts';
import type { FileFlags } from './flags.ts';
import { counted, type Reporter } from './reporter.ts';

/** An empty store's first load, as something that files can be loaded into. */
export function firstLoad(loader: Loader, config: Config, { log }: Reporter): LoadTarget {
  return {
    features: config.features ?? [],
    closed: config.features !== null,
    empty: true,
    ...(config.link && { linesUp: true, source: { feature: config.link.source, required: false } }),
    upsertPoints: (points) => loader.upsertPoints(points),
    judgePairs: (pairs) => loader.judgePairs(pairs),
    declare(features) {
      const types = features.map(
        ({ name, type, dimensions }) => `${name} (${type}${dimensions ? ` of ${dimensions}` : ''})`,
      );
      log.info(`inferred ${types.join(', ')}`);
      loader.declare(byName(features));
    },
  };
}

export function byName(features: readonly Feature[]): Record<string, FeatureConfig> {
  return Object.fromEntries(features.map(({ name, ...config }) => [name, config]));
}

/** Loads the files and says how it went. `durable` is for a target that keeps each batch even if a later one fails. */
export async function load(
  paths: string[],
  flags: FileFlags,
  target: LoadTarget,
  reporter: Reporter,
  { signal, durable }: { signal?: AbortSignal; durable?: boolean } = {},
): Promise<void> {
  checkNotAnInput('--skip-bad-rows', flags.skipBadRows, [...paths, flags.pairs]);
  let written: string | undefined;
  const tell = ({ points, judgements }: Omit<LoadReport, 'skipped'>) =>
    counted(points, 'point') + (flags.pairs === undefined ? '' : ` and ${counted(judgements, 'judgement')}`);
  try {
    const report = await loadFiles(paths, target, {
      ...flags,
      signal,
      note: reporter.note,
      inform: (message) => reporter.log.info(message),
      onProgress(counts, fraction) {
        written = tell(counts);
        reporter.progress({ stage: `loading: ${written}`, fraction });
      },
    });
    if (report.skipped > 0)
      reporter.note(`skipped ${counted(report.skipped, 'bad row')}, listed in ${flags.skipBadRows}`);
    reporter.log.info(report, `loaded ${tell(report)}`);
  } catch (error) {
    if (durable && written)
      reporter.note(`stopped after loading ${written}, which stay; loading them again does no harm`);
    throw error;
  }
}

export function checkNotAnInput(flag: string, output: string | undefined, inputs: (string | undefined)[]): void {
  const identity = (path: string | undefined) => {
    const stats = path === undefined ? undefined : statSync(path, { throwIfNoEntry: false, bigint: true });
    return stats?.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  };
  const own = identity(output);
  if (own && inputs.some((input) => identity(input) === own)) {
    throw refusal([flag], `${output} is also being read, and would be overwritten`);
  }
}
