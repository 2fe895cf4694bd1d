import { request } from './api.ts';
import { coalesce } from './coalesce.ts';
import { button, byId, type Child, failure, fill, h, note } from './dom.ts';
import { type ClusterKind, ClustersDocument, type ClustersQuery } from './generated/operations.ts';
import { type Feature, glyphOf, titleOf } from './records.ts';
import type { StatusMonitor } from './status.ts';

const PAGE = 30;

const kinds: Record<ClusterKind, { name: string; advice: string }> = {
  COMMUNITIES: { name: 'Communities', advice: 'They form once some points are neighbors. Write more points.' },
  DUPLICATES: { name: 'Duplicates', advice: 'If you expected some, judge a few pairs under Review and retrain.' },
};

function summary({ id, size, members }: ClustersQuery['clusters']['nodes'][number], features: Feature[]): Child[] {
  const glyphs = members.nodes.flatMap((point) => glyphOf(point) ?? []);
  const titles = members.nodes.map((point) => titleOf(point, features));
  return [
    h(
      'span',
      { className: 'sample', title: `cluster ${id}` },
      glyphs.length > 0 && h('span', { className: 'glyph' }, glyphs.join(' ')),
      h('span', { className: 'title' }, [...new Set(titles)].join(' · ')),
    ),
    h('span', { className: 'count' }, size.toLocaleString('en')),
  ];
}

/** The list of clusters, largest first, kept current. */
export function startClusters(status: StatusMonitor, onChoose: (id: string, kind: ClusterKind) => void): void {
  const list = h('div', { className: 'list' }, note('Loading…'));
  let kind: ClusterKind = 'COMMUNITIES';
  let first = PAGE;

  async function view(of: ClusterKind): Promise<Child[]> {
    if (!status.live)
      return [note('The live graph is off', 'Start the server without --no-live-graph to see clusters.')];
    const { nodes, pageInfo } = (await request(ClustersDocument, { kind: of, first })).clusters;
    if (nodes.length === 0 && status.current.rebuilding) return [note('Building the graph…', 'Clusters follow.')];
    if (nodes.length === 0) return [note(`No ${kinds[of].name.toLowerCase()}`, kinds[of].advice)];
    const rows = nodes.map((cluster) => {
      const onclick = () => onChoose(cluster.id, of);
      return h('li', {}, h('button', { type: 'button', onclick }, ...summary(cluster, status.current.features)));
    });
    const more = () => {
      first += PAGE;
      render();
    };
    return [h('ol', { className: 'rows' }, ...rows), pageInfo.hasNextPage && button('Show more', more, 'link')];
  }

  const render = coalesce(async () => fill(list, ...(await view(kind).catch((error) => [failure(error, render)]))));

  const tabs = (Object.keys(kinds) as ClusterKind[]).map((own) => {
    const tab = button(kinds[own].name, () => {
      [kind, first] = [own, PAGE];
      for (const other of tabs) other.ariaPressed = String(other === tab);
      fill(list, note('Loading…'));
      render();
    });
    tab.ariaPressed = String(own === kind);
    return tab;
  });
  byId('clusters').append(h('nav', {}, ...tabs), list);
  status.onChange(render);
  render();
}
