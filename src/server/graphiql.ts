import type { Engine, Features } from '../engine/engine.ts';

interface Tab {
  query: string;
  variables?: string;
}

const NEIGHBORS = `# The points most like one point, and what makes them alike.
query Neighbors($id: ID!) {
  neighbors(point: { id: $id }, k: 5) {
    score
    point { id label }
    explanation { feature effect shared }
  }
}
`;

const SAMPLE = `# A few points, each with those most like it.
query Sample {
  points(first: 3) {
    nodes {
      id
      features
      neighbors(k: 3) { score point { id } }
    }
  }
}
`;

const UPSERT = `# Stores a point. Run Watch in another window first, and see it arrive.
mutation Upsert($id: ID!, $features: Features!) {
  upsertPoints(points: [{ id: $id, features: $features }]) { revision count }
}
`;

const WATCH = `# The neighborhood now, and again whenever a write changes it.
subscription Watch($id: ID!) {
  neighborhoodChanged(point: { id: $id }, k: 5) {
    revision
    exists
    added { score point { id } }
    removed
  }
}
`;

function tab(query: string, variables: object): Tab {
  // The tabs are written into a script element, which "</script>" in a stored value would end.
  return { query, variables: JSON.stringify(variables, null, 2).replaceAll('<', '\\u003c') };
}

function tabsWithoutData(features: Features): Tab[] {
  return [{ query: SAMPLE }, tab(UPSERT, { id: 'example', features }), tab(WATCH, { id: 'example' })];
}

async function tabsOn(engine: Engine): Promise<Tab[]> {
  const [point] = (await engine.listPoints({ first: 1 })).items;
  if (!point) return tabsWithoutData(engine.config.features ? {} : { title: 'a first point' });
  const { id, features } = point;
  return [tab(NEIGHBORS, { id }), tab(UPSERT, { id: `copy of ${id}`, features }), tab(WATCH, { id })];
}

/** The whole of GraphiQL in one page. Without an engine, as for a visitor with no token, it shows no stored data. */
export async function renderGraphiql(engine: Engine | null): Promise<string> {
  // Nine megabytes, which most servers never need.
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  const headers = engine ? undefined : JSON.stringify({ Authorization: 'Bearer TOKEN' }, null, 2);
  const tabs = engine ? await tabsOn(engine) : tabsWithoutData({});
  return renderGraphiQL({
    title: 'Kith',
    subscriptionsProtocol: 'SSE',
    defaultTabs: tabs.map((opened) => ({ ...opened, headers })),
    defaultEditorToolsVisibility: engine ? 'variables' : 'headers',
  });
}
