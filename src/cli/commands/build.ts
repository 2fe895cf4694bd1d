import { Command, Option } from 'commander';
import type { Edge, Point } from '../../engine/engine.ts';
import { refusal } from '../../engine/errors.ts';
import { buildGraph } from '../../engine/offline/build-graph.ts';
import { edgeFormats, type GraphPages, writeEdges } from '../../files/graph-writer.ts';
import type { LoadTarget } from '../../files/load.ts';
import { readConfig } from '../config-file.ts';
import { addEngineFlags, addLoadFlags, type EngineFlags, type FileFlags, wholeNumber } from '../flags.ts';
import { PAGE_SIZE } from '../graph-access.ts';
import { checkNotAnInput, firstLoad, load } from '../loading.ts';
import { chosenFormat, type OutputFlags } from '../output-format.ts';
import { counted, Reporter } from '../reporter.ts';
import { engineOptions } from '../target.ts';

interface BuildFlags extends FileFlags, EngineFlags, OutputFlags {
  method: 'gus' | 'grale';
  k?: number | 'all';
  candidates?: number | 'all';
  bucketSize?: number;
}

export function buildCommand(): Command {
  const countOrAll = (text: string) => (text === 'all' ? text : wholeNumber(1)(text));
  const command = new Command('build')
    .description('compute the whole graph of some files, with no server and no store')
    .argument('<files...>')
    .requiredOption('--out <file>', 'its extension gives the format; - is standard output')
    .addOption(new Option('--format <format>', 'in place of the extension').choices(edgeFormats))
    .addOption(new Option('--method <method>', 'how pairs are proposed').choices(['gus', 'grale']).default('gus'))
    .option('--k <count>', 'edges kept for each point, or "all" (default: graph.k)', countOrAll)
    .option(
      '--candidates <count>',
      'gus: pairs scored for each point, or "all" (default: graph.candidates)',
      countOrAll,
    )
    .option('--bucket-size <count>', 'grale: split larger buckets at random (default: split none)', wholeNumber(2));
  return addLoadFlags(addEngineFlags(command)).action(build);
}

async function build(files: string[], flags: BuildFlags): Promise<void> {
  const { method, k, candidates, bucketSize, out } = flags;
  if (method === 'gus' && bucketSize !== undefined) throw refusal(['--bucket-size'], 'is for --method grale');
  if (method === 'grale' && candidates !== undefined) throw refusal(['--candidates'], 'is for --method gus');
  checkNotAnInput('--out', out, [...files, flags.pairs, flags.config, flags.model]);
  const format = chosenFormat(flags) ?? 'csv';
  using reporter = new Reporter();
  const config = await readConfig(flags.config, reporter);
  const nodes = new Nodes(config.checked.features ?? []);
  const pages = buildGraph(
    {
      ...engineOptions(flags, reporter),
      config: config.input,
      load(loader) {
        const target = firstLoad(loader, config.checked, reporter);
        return load(files, flags, format === 'graphml' || format === 'gnn' ? nodes.record(target) : target, reporter);
      },
    },
    {
      method,
      k: k === 'all' ? null : k,
      candidates: candidates === 'all' ? null : candidates,
      bucketSize: bucketSize ?? null,
    },
  );
  try {
    // The files are loaded on the way to the first edges, so the nodes are known from here on.
    let step = await pages.next();
    let count = 0;
    async function* edges(): AsyncGenerator<Edge[]> {
      for (; !step.done; step = await pages.next()) {
        count += step.value.length;
        yield step.value;
      }
      const { scoredPairs } = step.value;
      reporter.log.info(`scored ${counted(scoredPairs, 'pair')} and kept ${counted(count, 'edge')}`);
    }
    await writeEdges(out, format, { features: nodes.features, points: () => nodes.points(), edges });
  } finally {
    await pages.return({ scoredPairs: 0 });
  }
}

/** The points of a load, kept for the formats that list them. */
class Nodes implements Omit<GraphPages, 'edges'> {
  features: GraphPages['features'];
  readonly #points = new Map<string, Point>();

  constructor(features: GraphPages['features']) {
    this.features = features;
  }

  record(target: LoadTarget): LoadTarget {
    return {
      ...target,
      declare: (features) => {
        this.features = [...this.features, ...features];
        target.declare?.(features);
      },
      upsertPoints: async (points) => {
        const result = await target.upsertPoints(points);
        for (const { id, features, label = this.#points.get(id)?.label ?? null } of points) {
          this.#points.set(id, { id, features, label });
        }
        return result;
      },
    };
  }

  async *points(): AsyncGenerator<Point[]> {
    const all = [...this.#points.values()];
    for (let at = 0; at < all.length; at += PAGE_SIZE) yield all.slice(at, at + PAGE_SIZE);
  }
}
