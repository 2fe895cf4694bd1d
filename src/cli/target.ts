import { existsSync } from 'node:fs';
import { KithError, refusal } from '../engine/errors.ts';
import type { EngineOptions } from '../engine/options.ts';
import type { EngineFlags, TargetFlags } from './flags.ts';
import { FolderGraph } from './folder-graph.ts';
import type { GraphAccess } from './graph-access.ts';
import type { Reporter } from './reporter.ts';

export function engineOptions(
  { model, encoder, kernel, threads }: EngineFlags,
  { log, progress }: Reporter,
): EngineOptions {
  return { model, encoder, kernel, threads, log, onProgress: progress };
}

/**
 * The graph at `--url` or in `--data`. `options` are for the latter, which must already exist unless they can `load`
 * it. Each kind's modules are loaded only when it is used, as they are slow to load.
 */
export async function openTarget(flags: TargetFlags, reporter: Reporter, options: EngineOptions): Promise<GraphAccess> {
  const { url, data } = flags;
  if (url !== undefined) {
    const [{ Client }, { ServerGraph }] = await Promise.all([import('./client.ts'), import('./server-graph.ts')]);
    return new ServerGraph(new Client(url, flags.token ?? process.env.KITH_READ_TOKEN));
  }
  if (data === undefined) throw new KithError('BAD_USER_INPUT', 'say which graph, with --url URL or --data DIR');
  const [{ storeFile }, { openLocalEngine }] = await Promise.all([
    import('../engine/storage/folder.ts'),
    import('../engine/open.ts'),
  ]);
  if (!options.load && !existsSync(storeFile(data))) throw refusal(['--data'], `${data} holds no graph`);
  return new FolderGraph(await openLocalEngine({ ...engineOptions(flags, reporter), ...options, data }));
}
