import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { modelMessage } from '../../src/engine/scoring/onnx-format.ts';
import { writeLinearModel } from '../../src/engine/scoring/onnx-writer.ts';
import { folderWith } from './processes.ts';

/** Stands for a newer runtime: it is the bundled one, which it tells that every model has IR 8. */
const newerRuntime = `
  const real = require(${JSON.stringify(createRequire(import.meta.url).resolve('onnxruntime-node'))});
  const create = (onnx, options) => real.InferenceSession.create(Uint8Array.from(onnx).with(1, 8), options);
  module.exports = { ...real, InferenceSession: { create } };
`;

test('a store whose model needs another runtime says so when it is started without it', async () => {
  const linear = modelMessage.toObject(modelMessage.decode(writeLinearModel([1, 1], 0)));
  linear.graph.inputs = ['left', 'right'].map((name) => ({ ...linear.graph.inputs[0], name }));
  linear.graph.nodes.unshift({ operator: 'Add', inputs: ['left', 'right'], outputs: ['pairs'] });
  const folder = folderWith({
    'model.onnx': modelMessage.encode(modelMessage.fromObject({ ...linear, irVersion: 10 })).finish(),
    'kith.json': JSON.stringify({ features: { v: { type: 'vector', dimensions: 2 } } }),
    'points.jsonl': '{"id":"a","v":[1,2]}\n{"id":"b","v":[2,1]}\n',
  });
  mkdirSync(join(folder.cwd, 'newer'));
  writeFileSync(join(folder.cwd, 'newer/index.js'), newerRuntime);
  await (await folder.serve('points.jsonl --model model.onnx', { KITH_ONNXRUNTIME: 'newer' })).stop();

  const without = await folder.run('serve --port 0 --threads 1');
  expect(without.status).toBe(1);
  expect(without.stderr).toMatch(/^error: the model \(IR 10.*set KITH_ONNXRUNTIME/m);
  expect(without.stderr).not.toMatch(/^\s+at /m);

  const wrong = await folder.run('serve --port 0', { env: { KITH_ONNXRUNTIME: 'nowhere' } });
  expect(wrong.stderr).toMatch(
    /^error: KITH_ONNXRUNTIME: expected the folder of an installed onnxruntime-node, got nowhere.*\n$/m,
  );
});
