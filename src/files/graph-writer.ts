import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Feature } from '../engine/config.ts';
import type { Edge, Point } from '../engine/engine.ts';
import { refusal } from '../engine/errors.ts';
import { writeOutput } from './output.ts';
import { mapPages } from './pages.ts';
import { featureCells } from './point-writer.ts';
import { describeFailure } from './source.ts';
import { tableFormats, tableText } from './table-writer.ts';

export const edgeFormats = [...tableFormats, 'graphml', 'gnn'] as const;
export type EdgeFormat = (typeof edgeFormats)[number];

export interface GraphPages {
  features: readonly Feature[];
  points(): AsyncIterable<Point[]>;
  edges(): AsyncIterable<Edge[]>;
}

const GRAPHML_TYPES: Partial<Record<Feature['type'], string>> = {
  text: 'string',
  category: 'string',
  time: 'string',
  number: 'double',
};

/** The formats that list nodes leave out an edge to a point that was written after they were listed. */
export async function writeEdges(path: string, format: EdgeFormat, graph: GraphPages): Promise<void> {
  if (format === 'gnn') return writeNodeAndEdgeTables(path, graph);
  if (format === 'graphml') return writeOutput(path, graphml(graph));
  const rows = mapPages(graph.edges(), (edges) => edges.map(({ source, target, score }) => [source, target, score]));
  return writeOutput(path, tableText(format, ['source', 'target', 'score'], rows));
}

async function writeNodeAndEdgeTables(folder: string, { features, points, edges }: GraphPages): Promise<void> {
  if (folder === '-') throw refusal(['--out'], 'the gnn format needs a folder to put its two files in');
  await mkdir(folder, { recursive: true }).catch((error) => {
    throw refusal(['--out'], `cannot make the folder ${folder}: ${describeFailure(error)}`);
  });
  const own = ['index', 'id', 'label'];
  const columns = [...own, ...features.map(({ name }) => (own.includes(name) ? `features.${name}` : name))];
  const indexes = new Map<string, number>();
  const nodeRows = mapPages(points(), (page) =>
    page.map((point) => {
      indexes.set(point.id, indexes.size);
      return [indexes.size - 1, point.id, point.label, ...featureCells(point, features)];
    }),
  );
  await writeOutput(join(folder, 'nodes.csv'), tableText('csv', columns, nodeRows));
  const edgeRows = mapPages(edges(), (page) =>
    page
      .map(({ source, target, score }) => [indexes.get(source), indexes.get(target), score])
      .filter((row) => !row.includes(undefined)),
  );
  await writeOutput(join(folder, 'edges.csv'), tableText('csv', ['source', 'target', 'score'], edgeRows));
}

async function* graphml({ features, points, edges }: GraphPages): AsyncGenerator<string> {
  const shown = features.filter(({ type }) => GRAPHML_TYPES[type]);
  const key = (id: string, owner: string, name: string, type = 'string') =>
    `  <key id="${id}" for="${owner}" attr.name="${escapeXml(name)}" attr.type="${type}"/>\n`;
  const data = (id: string, value: unknown) =>
    value == null ? '' : `<data key="${id}">${escapeXml(String(value))}</data>`;
  yield [
    '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n',
    key('weight', 'edge', 'weight', 'double'),
    // Gephi takes an attribute named `label` for a node's caption.
    key('kith_label', 'node', 'kith_label'),
    ...shown.map(({ name, type }, i) => key(`f${i}`, 'node', name, GRAPHML_TYPES[type])),
    '  <graph edgedefault="directed">\n',
  ].join('');
  const ids = new Set<string>();
  const node = ({ id, label, features }: Point) => {
    ids.add(id);
    const values = shown.map(({ name }, i) => data(`f${i}`, Object.hasOwn(features, name) ? features[name] : null));
    return `    <node id="${escapeXml(id)}">${data('kith_label', label)}${values.join('')}</node>\n`;
  };
  const edge = ({ source, target, score }: Edge) =>
    ids.has(source) && ids.has(target)
      ? `    <edge source="${escapeXml(source)}" target="${escapeXml(target)}">${data('weight', score)}</edge>\n`
      : '';
  yield* mapPages(points(), (page) => page.map(node).join(''));
  yield* mapPages(edges(), (page) => page.map(edge).join(''));
  yield '  </graph>\n</graphml>\n';
}

const XML_NAMES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** XML has no way to hold most control characters, so those are spelled out as `\u0000`. */
function escapeXml(text: string): string {
  return text.replace(/[&<>"\p{Control}\p{Surrogate}\ufffe\uffff]/gu, (character) => {
    const code = character.charCodeAt(0);
    const allowed = '\t\n\r'.includes(character) || (code >= 0x7f && code <= 0x9f);
    return XML_NAMES[character] ?? (allowed ? `&#${code};` : `\\u${code.toString(16).padStart(4, '0')}`);
  });
}
