import { Argument, Command, Option } from 'commander';
import type { Feature } from '../../engine/config.ts';
import { refusal } from '../../engine/errors.ts';
import { edgeFormats, writeEdges } from '../../files/graph-writer.ts';
import { writeOutput } from '../../files/output.ts';
import { mapPages } from '../../files/pages.ts';
import { pointText } from '../../files/point-writer.ts';
import { type TableFormat, tableText } from '../../files/table-writer.ts';
import { addTargetFlags, type TargetFlags, wholeNumber } from '../flags.ts';
import type { GraphAccess } from '../graph-access.ts';
import { checkNotToTerminal, chosenFormat, type OutputFlags } from '../output-format.ts';
import { Reporter } from '../reporter.ts';
import { openTarget } from '../target.ts';

const subjects = ['points', 'edges', 'clusters', 'predictions', 'judgements', 'training', 'model'] as const;
type Subject = (typeof subjects)[number];

const KINDS = { duplicates: 'DUPLICATES', communities: 'COMMUNITIES' } as const;
const CLUSTER: Feature = { name: 'kith_cluster', type: 'text' };

interface ExportFlags extends TargetFlags, OutputFlags {
  kind: 'duplicates' | 'communities';
  top: number;
  withClusters?: boolean;
}

export function exportCommand(): Command {
  const command = new Command('export')
    .description('write out part of a graph')
    .addArgument(new Argument('<what>').choices(subjects));
  return addTargetFlags(command)
    .option('--model <file>', 'the ONNX model that the data folder is served with')
    .option('--out <file>', 'its extension gives the format; - is standard output', '-')
    .addOption(new Option('--format <format>', 'graphml and gnn are for edges').choices(edgeFormats))
    .addOption(new Option('--kind <kind>', 'of clusters').choices(['duplicates', 'communities']).default('duplicates'))
    .option('--with-clusters', 'gives each of the points its cluster, as kith_cluster')
    .option('--top <count>', 'predictions for each point', wholeNumber(1), 1)
    .action(exportGraph);
}

async function exportGraph(subject: Subject, flags: ExportFlags): Promise<void> {
  const format = chosenFormat(flags) ?? (subject === 'points' ? 'jsonl' : 'csv');
  if (subject !== 'edges' && (format === 'graphml' || format === 'gnn')) {
    throw refusal(['--format'], `${format} is for edges, not for ${subject}`);
  }
  if (subject === 'model') checkNotToTerminal(flags.out, 'a model');
  if (flags.withClusters && subject !== 'points')
    throw refusal(['--with-clusters'], `is for points, not for ${subject}`);
  const live =
    flags.withClusters === true || subject === 'edges' || subject === 'clusters' || subject === 'predictions';
  using reporter = new Reporter();
  await using graph = await openTarget(flags, reporter, { liveGraph: live });
  const features = await graph.features({ settled: live });
  reporter.clear();
  if (subject === 'edges') {
    await writeEdges(flags.out, format, { features, points: () => graph.points(), edges: () => graph.edges() });
  } else if (subject === 'points') {
    const table = flags.withClusters
      ? await withClusters(graph, features, flags)
      : { features, points: graph.points() };
    await writeOutput(flags.out, pointText(format as TableFormat, table.features, table.points));
  } else if (subject === 'model') {
    await writeOutput(flags.out, graph.model());
  } else {
    await writeOutput(flags.out, tableText(format as TableFormat, ...(await tableOf(subject, graph, flags))));
  }
}

/** The points, with their clusters as a last feature. It is null for a point that is alone. */
async function withClusters(graph: GraphAccess, features: Feature[], { kind }: ExportFlags) {
  const clusters = new Map<string, string>();
  for await (const page of graph.memberships(KINDS[kind])) {
    for (const { id, cluster } of page) if (cluster) clusters.set(id, cluster.id);
  }
  const points = mapPages(graph.points(), (page) =>
    page.map(({ id, label, features }) => ({
      id,
      label,
      features: { ...features, [CLUSTER.name]: clusters.get(id) ?? null },
    })),
  );
  return { features: [...features.filter(({ name }) => name !== CLUSTER.name), CLUSTER], points };
}

async function tableOf(
  subject: Exclude<Subject, 'edges' | 'points' | 'model'>,
  graph: GraphAccess,
  { kind, top }: ExportFlags,
): Promise<[columns: string[], rows: AsyncIterable<unknown[][]>]> {
  switch (subject) {
    case 'clusters':
      return [
        ['id', 'cluster', 'size'],
        mapPages(graph.memberships(KINDS[kind]), (page) =>
          page.flatMap(({ id, cluster }) => (cluster ? [[id, cluster.id, cluster.size]] : [])),
        ),
      ];
    case 'predictions':
      return [
        ['id', 'label', 'score'],
        mapPages(graph.predictions(top), (page) =>
          page.flatMap(({ id, predictions }) => predictions?.map(({ label, score }) => [id, label, score]) ?? []),
        ),
      ];
    case 'judgements':
      return [
        ['a', 'b', 'similar'],
        mapPages(graph.judgements(), (page) => page.map(({ a, b, similar }) => [a, b, similar])),
      ];
    case 'training': {
      const { columns, rows } = await graph.training();
      return [['a', 'b', 'similar', ...columns], rows];
    }
  }
}
