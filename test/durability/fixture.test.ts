import { copyFileSync, createReadStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openEngine } from '../../src/engine/open.ts';
import { restoreBackup } from '../../src/engine/storage/backup.ts';
import { FORMAT } from '../../src/engine/storage/layout.ts';
import { tempFolder } from '../storage/folders.ts';
import { answersOf } from './answers.mjs';
import { items } from './catalogue.mjs';

const cases = Array.from({ length: FORMAT }, (_, i) => `format-${i + 1}`).flatMap((format) =>
  ['entity', 'class'].flatMap((labels) => ['data.mdb', 'backup'].map((file) => [`${format}/${labels}`, file])),
);

// When this fails, stores in the field would break too: raise FORMAT and migrate. Do not write the fixture again.
test.each(cases)(
  'what an earlier release stored gives the same answers and takes writes (%s/%s)',
  async (name, file) => {
    const fixture = join(import.meta.dirname, '../fixtures', name);
    const { request, scores, ...expected } = JSON.parse(readFileSync(join(fixture, 'answers.json'), 'utf8'));
    const data = tempFolder();
    if (file === 'backup') await restoreBackup(createReadStream(join(fixture, file)), data);
    else copyFileSync(join(fixture, file), join(data, file));

    const engine = await openEngine({ data, threads: 0, liveGraph: false });
    try {
      const answers = await answersOf(engine);
      expect(answers).toMatchObject(expected);
      for (const [pair, score] of Object.entries(scores)) expect(answers.scores[pair], pair).toBeCloseTo(score, 4);
      expect(await engine.upsertPoints(items(2, 150), { requestId: request.id })).toEqual(request.result);
      expect(await engine.upsertPoints(items(1, 200))).toEqual({ revision: expected.revision + 1, count: 1 });
      expect((await engine.status()).size).toBe(expected.points.length + 1);
    } finally {
      await engine.close();
    }
  },
);
