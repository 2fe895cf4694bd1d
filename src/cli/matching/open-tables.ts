import type { LocalEngine } from '../../engine/assembly/local-engine.ts';
import { type ConfigInput, parseConfig } from '../../engine/config.ts';
import { describe, refusal } from '../../engine/errors.ts';
import { openLocalEngine } from '../../engine/open.ts';
import { KeptRows } from '../../files/kept-rows.ts';
import type { LoadTarget } from '../../files/load.ts';
import { readConfig } from '../config-file.ts';
import { firstLoad, load } from '../loading.ts';
import { counted, type Reporter } from '../reporter.ts';
import { engineOptions } from '../target.ts';
import type { LinkFlags, MatchingFlags } from './flags.ts';
import { CLUSTER, SCORE, SIZE, SOURCE } from './results.ts';

/** A link is nearly always among a row's first few candidates, as its own table's rows are not among them. */
const LINK_CANDIDATES = 20;

function configFor(input: ConfigInput = {}, link: LinkFlags | undefined): ConfigInput {
  const common = { ...input, labels: 'entity', refresh: 'manual', link: undefined } as const;
  if (!link) return common;
  const source = link.source ?? input.link?.source ?? SOURCE;
  const many = link.many ?? input.link?.many ?? false;
  return {
    ...common,
    link: { source, many },
    features: input.features && { [source]: { type: 'text' }, ...input.features },
    graph: many ? input.graph : { candidates: LINK_CANDIDATES, ...input.graph },
  };
}

function checkSources({ sources, ids, rowIds }: KeptRows, link: LinkFlags, { note }: Reporter): void {
  const known = rowIds.sources;
  if (known.length < 2) {
    const found = known.length === 0 ? 'no row has one' : `every row is from ${describe(known[0])}`;
    const advice = 'name two files, or with --source a column that tells them apart; "kith dedupe" looks within one';
    throw refusal([], `linking needs rows from two sources, and ${found}; ${advice}`);
  }
  const lacking = sources.filter((source, row) => source === null && ids[row] !== null).length;
  if (lacking > 0) note(`${counted(lacking, 'row')} without a source may be linked to any other row`);
  if (link.source !== undefined && known.length > Math.max(10, sources.length / 2))
    note(
      `--source: nearly every row has a value of its own in ${describe(link.source)}; it should name the row's table`,
    );
}

/** Loads the files into a graph that is not stored, and keeps their rows. */
export async function openTables(
  files: string[],
  flags: MatchingFlags,
  link: LinkFlags | undefined,
  reporter: Reporter,
): Promise<{ engine: LocalEngine; rows: KeptRows }> {
  const { log, note } = reporter;
  const config = configFor((await readConfig(flags.config, reporter)).input, link);
  const checked = parseConfig(config);
  const source = checked.link?.source;
  const stale = [CLUSTER, SCORE, SIZE, ...(link ? [SOURCE] : [])];
  const rows = new KeptRows(stale, source, { note, missing: flags.missing });
  // In a table to clean, a column named label is seldom the answer, unless a configuration leaves it nothing else to be.
  const label = flags.label ?? (checked.features === null ? false : undefined);
  const engine = await openLocalEngine(
    {
      ...engineOptions(flags, reporter),
      log: {
        info: (message) => log.debug(message),
        warn: (message) => log.warn(message),
        error: (message) => log.error(message),
      },
      config,
      async load(loader) {
        const first = firstLoad(loader, checked, reporter);
        const target: LoadTarget = {
          ...first,
          keepsEveryRow: true,
          linesUp: true,
          source: source === undefined ? undefined : { feature: source, required: link?.source !== undefined },
          declare: (features) =>
            first.declare?.(features.filter(({ name }) => name === source || !stale.includes(name))),
          review: (entry) => rows.keep(entry),
          judgePairs: async (pairs) => loader.judgePairs(rows.rowIds.resolve(pairs)),
        };
        await load(files, { ...flags, label }, target, reporter);
        if (link) checkSources(rows, link, reporter);
      },
    },
    { lean: !flags.review },
  );
  return { engine, rows };
}
