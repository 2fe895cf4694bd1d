import { Alerts } from './alerts.ts';
import { request } from './api.ts';
import type { Selection } from './canvas.ts';
import { startClusters } from './clusters.ts';
import { askForDescription } from './describe.ts';
import { byId, fill, note } from './dom.ts';
import { FirstPointDocument, MembersDocument } from './generated/operations.ts';
import { Groups } from './groups/groups.ts';
import { Inspector } from './inspector.ts';
import { Review } from './review.ts';
import { DESCRIBED, Scene } from './scene.ts';
import { startSearch } from './search.ts';
import { Stage } from './stage.ts';
import { StatusMonitor } from './status.ts';

const SHOWN_MEMBERS = 80;

fill(byId('stage-note'), note('Connecting…'));
const status = new StatusMonitor();
await status.start();

const scene = new Scene(status);
const stage = new Stage(scene, status, select);
const inspector = new Inspector(scene, status, { select, showPoint, showCluster, showTable });
const groups = new Groups(status);
const review = new Review(status);
const alerts = new Alerts(status, showPath);

function select(selection: Selection): void {
  if (selection.length === 1) scene.expand(selection);
  stage.select(selection);
  inspector.select(selection);
}

/** The address says what is on screen, so that it can be shared and the back button works. */
function go(place: Record<string, string> | string[][]): void {
  history.pushState(null, '', `#${new URLSearchParams(place)}`);
  void follow();
}

function showPoint(point: string): void {
  go({ point });
}

function showCluster(cluster: string): void {
  go({ cluster });
}

function showTable(point: string): void {
  showScreen('groups');
  groups.show(point);
}

function showPath(path: string[]): void {
  byId('to-explore').click();
  go(path.map((point) => ['point', point]));
}

async function rootsAt(place: URLSearchParams): Promise<string[]> {
  const [points, id] = [place.getAll('point'), place.get('cluster')];
  if (points.length > 0) return points;
  const members = id ? (await request(MembersDocument, { id, first: SHOWN_MEMBERS })).cluster?.members : undefined;
  return (members ?? (await request(FirstPointDocument, {})).points).nodes.map((node) => node.id);
}

async function follow(): Promise<void> {
  const { hash } = location;
  // On failure the scene is left with no roots, and the next word from the server brings us here again.
  const roots = await rootsAt(new URLSearchParams(hash.slice(1))).catch(() => []);
  if (hash !== location.hash) return;
  scene.show(roots);
  select(roots.length === 1 ? [roots[0]] : []);
  stage.fit();
}

const screens = ['explore', 'groups', 'review', 'alerts'];

function showScreen(screen: string): void {
  for (const other of screens) {
    byId(other).hidden = other !== screen;
    byId(`to-${other}`).ariaPressed = String(other === screen);
  }
}

for (const screen of screens) {
  byId(`to-${screen}`).onclick = () => {
    showScreen(screen);
    if (screen === 'groups') groups.open();
    if (screen === 'review') review.open();
    if (screen === 'alerts') alerts.render();
  };
}

byId('describe').onclick = () =>
  askForDescription(status.current.features, (features) => {
    history.pushState(null, '', '#');
    scene.describe(features);
    select([DESCRIBED]);
    stage.fit();
  });

startSearch(status, showPoint);
startClusters(status, (id, kind) => {
  stage.colourBy(kind === 'DUPLICATES' ? 'duplicates' : 'community');
  showCluster(id);
});
addEventListener('popstate', follow);
status.onChange(() => {
  if (scene.roots.length === 0) void follow();
});
void follow();
if (location.hash === '#groups') byId('to-groups').click();
