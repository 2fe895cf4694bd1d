import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, repository } from './processes.ts';

const published = join(process.env.KITH_DATA ?? join(repository, '../shared/data'), 'as-found');

test.for([
  { file: 'dblp.csv', rows: 2616, text: 'Özsu' },
  { file: 'acm.csv', rows: 2294, text: 'Özsu' },
  { file: 'abt-buy.csv', rows: 2173, text: '"price":399' },
  { file: 'febrl.csv', flags: ' --id rec_id', rows: 1000, text: '"0870"' },
])(
  'a file as it was published loads with no configuration: $file',
  async ({ file, flags = '', rows, text }, { skip }) => {
    skip(!existsSync(published), 'no data sets; name their folder in KITH_DATA');
    const folder = folderWith();
    const server = await folder.serve(`${join(published, file)} --memory --no-live-graph${flags}`);
    const exported = await folder.ok(`export points --url ${server.url} --format jsonl`);
    expect(exported.trim().split('\n')).toHaveLength(rows);
    expect([exported.includes(text), /\ufffd|&#\d+;/.test(exported)]).toEqual([true, false]);
    await server.stop();
  },
);
