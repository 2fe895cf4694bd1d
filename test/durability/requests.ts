import { config, items, judgements } from './catalogue.mjs';

const inputs = {
  upsertPoints: ['points', 'PointInput'],
  updatePoints: ['points', 'PointPatch'],
  deletePoints: ['ids', 'ID'],
  setLabels: ['labels', 'LabelInput'],
  judgePairs: ['pairs', 'JudgementInput'],
};

export function mutation(name, entries, requestId = null) {
  const [argument, type] = inputs[name];
  const query = `mutation ($entries: [${type}!]!, $requestId: ID) {
    result: ${name}(${argument}: $entries, requestId: $requestId) { revision count }
  }`;
  return { query, variables: { entries, requestId } };
}

export async function write(server, name, entries, requestId = null) {
  const { query, variables } = mutation(name, entries, requestId);
  return (await server.query(query, variables)).result;
}

export const refresh = async (server) => (await server.query('mutation { refresh { number model } }')).refresh;

export const status = async (server) =>
  (await server.query('{ graph { size revision epoch { number points model } } }')).graph;

async function everyNode(server, field, selection) {
  const query = `query ($after: String) {
    page: ${field}(first: 1000, after: $after) { nodes { ${selection} } pageInfo { hasNextPage endCursor } }
  }`;
  const nodes = [];
  for (let after = null; ; ) {
    const { page } = await server.query(query, { after });
    nodes.push(...page.nodes);
    if (!page.pageInfo.hasNextPage) return nodes;
    after = page.pageInfo.endCursor;
  }
}

export const byId = (points) => Object.fromEntries(points.map((point) => [point.id, point]));

/** Every point, label and judgement. */
export async function holdings(server) {
  return {
    points: byId(await everyNode(server, 'points', 'id features label')),
    judgements: await everyNode(server, 'judgements', 'a b similar'),
  };
}

export const neighborhoods = (server) =>
  everyNode(server, 'points', 'id neighbors(k: 3) { point { id } score overlap }');

export const configFile = { 'kith.json': JSON.stringify(config) };

/** Serves the catalogue from `data`, in a folder that has `configFile`. */
export async function serveCatalogue(folder, count = 90) {
  const server = await folder.serve('--data data --config kith.json');
  await write(server, 'upsertPoints', items(count));
  await write(server, 'judgePairs', judgements);
  return server;
}
