import { expect } from 'vitest';
import { times } from '../engine/world.ts';
import { mistakes, personTypes, registry } from '../training/people.ts';
import { joinAll, natsTest, oneServer } from './world.ts';

natsTest('tables that lie on two shards are linked, merged and surveyed', async () => {
  const make = registry();
  const from = (table) => (point) => ({ ...point, features: { ...point.features, table } });
  const people = times(40, () => make.person());
  const points = [...people.map(from('crm')), ...people.slice(0, 15).map(make.again).map(from('billing'))];
  const config = {
    features: { ...personTypes, table: { type: 'payload' } },
    link: { source: 'table' },
    refresh: 'manual',
  };
  const [node, other] = await joinAll(await oneServer(), ['0/2', '1/2'], { config });
  const write = (some) => node.upsertPoints(some.map(({ id, features }) => ({ id, features })));
  await write(points);
  await node.refresh();
  expect(await mistakes(node, points)).toEqual({ wrong: 0, missed: 0 });

  const late = [from('web')(make.again(people[0])), { ...from('crm')(people[30]), id: 'copy', entity: 'copy' }];
  await write(late);
  expect(await mistakes(node, [...points, ...late])).toEqual({ wrong: 0, missed: 0 });
  const neighbors = await node.neighbors({ id: 'copy' });
  expect(neighbors.map(({ point }) => point.features.table)).not.toContain('crm');

  await other.status({ settled: true });
  const [cluster] = await other.live.clustersOf('DUPLICATES', [people[0].id]);
  expect(await other.clusterRecord(cluster.id)).toMatchObject({ email: people[0].features.email });
  expect(await other.live.surveyDuplicates(5)).toMatchObject({ groups: 15, grouped: 31 });
});
