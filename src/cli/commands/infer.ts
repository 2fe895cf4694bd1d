import { Command } from 'commander';
import { KithError } from '../../engine/errors.ts';
import { recogniseKind, textColumn } from '../../engine/evidence/kinds.ts';
import { openSources } from '../../files/load.ts';
import { PointFiles } from '../../files/point-files.ts';
import { formatPlace } from '../../files/row.ts';
import { addFileFlags, type FileFlags } from '../flags.ts';
import { byName } from '../loading.ts';
import { counted, Reporter } from '../reporter.ts';

const MOST_SAMPLED = 20_000;

export function inferCommand(): Command {
  const command = new Command('infer')
    .description('print the kith.json that these files would get')
    .argument('<files...>');
  return addFileFlags(command).action(infer);
}

/** Reads to the end, since a column may first fill there. */
async function infer(paths: string[], flags: FileFlags): Promise<void> {
  using reporter = new Reporter();
  const sources = await openSources(paths);
  const files = await PointFiles.survey(sources, { features: [], closed: false }, { ...flags, note: reporter.note });
  let [rows, bad, firstBad] = [0, 0, ''];
  const samples = new Map<string, unknown[]>();
  for await (const entries of files.entries()) {
    const texts = files.inferred.filter(({ type }) => type === 'text');
    for (const { table, row, item, fault } of entries) {
      for (const { name } of texts) {
        const sample = samples.get(name) ?? [];
        samples.set(name, sample);
        if (sample.length < MOST_SAMPLED && item?.features[name] != null) sample.push(item.features[name]);
      }
      if (fault && bad++ === 0) firstBad = `${formatPlace(table, row.line, fault.column)}: ${fault.reason}`;
    }
    rows += entries.length;
    reporter.progress({ stage: `reading: ${counted(rows, 'row')}`, fraction: files.fraction });
  }
  reporter.clear();
  const features = files.inferred.map((feature) => {
    const sample = samples.get(feature.name);
    return sample ? { ...feature, kind: recogniseKind(textColumn(feature.name, sample)) } : feature;
  });
  console.log(JSON.stringify({ features: byName(features) }, null, 2));
  if (bad > 0)
    throw new KithError('BAD_USER_INPUT', `${firstBad}\n${counted(bad, 'row')} would not load with these types`);
}
