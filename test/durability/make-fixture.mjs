// Writes the stores that fixture.test.ts opens: npm run build && node test/durability/make-fixture.mjs
// Run it when the format number rises. The fixture of a released format must never be written again.
import { notEqual } from 'node:assert/strict';
import { copyFile, mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openEngine } from '../../dist/engine/open.js';
import { FORMAT } from '../../dist/engine/storage/layout.js';
import { answersOf } from './answers.mjs';
import { config, idOf, items, judgements } from './catalogue.mjs';

// The two meanings of a label put different things in an epoch.
const labellers = {
  entity: ({ label }) => label,
  class: ({ label }, i) => label && `range ${Math.floor(i / 3) % 5}`,
};

for (const [labels, labelOf] of Object.entries(labellers)) {
  const target = join(import.meta.dirname, `../fixtures/format-${FORMAT}/${labels}`);
  const data = await mkdtemp(join(tmpdir(), 'kith-fixture-'));
  const engine = await openEngine({ data, config: { ...config, labels } });
  await engine.upsertPoints(items(150).map((point, i) => ({ ...point, label: labelOf(point, i) })));
  await engine.judgePairs(judgements);
  notEqual((await engine.refresh()).model, 'untrained');
  await engine.deletePoints([idOf(149)]);
  const request = { id: 'a request', result: await engine.upsertPoints(items(2, 150), { requestId: 'a request' }) };
  const answers = await answersOf(engine);

  await mkdir(target, { recursive: true });
  await writeFile(join(target, 'answers.json'), `${JSON.stringify({ request, ...answers })}\n`);
  await writeFile(join(target, 'backup'), engine.backup());
  await engine.close();
  await copyFile(join(data, 'data.mdb'), join(target, 'data.mdb'));
  await rm(data, { recursive: true });
  console.log(`wrote ${target}`);
}
