import { Argument, Command, Option } from 'commander';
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

interface ExportFlags extends TargetFlags, OutputFlags {
  kind: 'duplicates' | 'communities';
  top: number;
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
    .option('--top <count>', 'predictions for each point', wholeNumber(1), 1)
    .action(exportGraph);
}

async function exportGraph(subject: Subject, flags: ExportFlags): Promise<void> {
  const format = chosenFormat(flags) ?? (subject === 'points' ? 'jsonl' : 'csv');
  if (subject !== 'edges' && (format === 'graphml' || format === 'gnn')) {
    throw refusal(['--format'], `${format} is for edges, not for ${subject}`);
  }
  if (subject === 'model') checkNotToTerminal(flags.out, 'a model');
  const live = subject === 'edges' || subject === 'clusters' || subject === 'predictions';
  using reporter = new Reporter();
  await using graph = await openTarget(flags, reporter, { liveGraph: live });
  const features = await graph.features({ settled: live });
  reporter.clear();
  if (subject === 'edges') {
    await writeEdges(flags.out, format, { features, points: () => graph.points(), edges: () => graph.edges() });
  } else if (subject === 'points') {
    await writeOutput(flags.out, pointText(format as TableFormat, features, graph.points()));
  } else if (subject === 'model') {
    await writeOutput(flags.out, graph.model());
  } else {
    await writeOutput(flags.out, tableText(format as TableFormat, ...(await tableOf(subject, graph, flags))));
  }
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
        mapPages(graph.memberships(kind === 'duplicates' ? 'DUPLICATES' : 'COMMUNITIES'), (page) =>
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
