import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { modelMessage } from '../../src/engine/scoring/onnx-format.ts';
import { writeLinearModel } from '../../src/engine/scoring/onnx-writer.ts';
import { allNeighborhoods, open, plain, scratchFolder, times } from './world.ts';

const config = { features: { v: { type: 'vector', dimensions: 2 }, name: { type: 'text' } } };
const points = [
  { id: 'a', features: { v: [1, 2], name: 'oak table' } },
  { id: 'b', features: { v: [2, 1], name: 'oak chair' } },
  { id: 'c', features: { name: 'oak stool' } },
];
const load = (loader) => loader.upsertPoints(points);
const sigmoid = (x) => 1 / (1 + Math.exp(-x));

function save(onnx, path = join(scratchFolder(), 'model.onnx')) {
  writeFileSync(path, onnx);
  return path;
}

/** A linear model with its graph edited. */
function edited(weights, edit) {
  const model = modelMessage.toObject(modelMessage.decode(writeLinearModel(weights, 0)));
  edit(model.graph);
  return modelMessage.encode(modelMessage.fromObject(model)).finish();
}

/** sigmoid((left × left + right) · weights), which is not symmetric. */
const overVectors = (weights) =>
  edited(weights, (graph) => {
    graph.inputs = ['left', 'right'].map((name) => ({ ...graph.inputs[0], name }));
    graph.nodes.unshift(
      { operator: 'Mul', inputs: ['left', 'left'], outputs: ['square'] },
      { operator: 'Add', inputs: ['square', 'right'], outputs: ['pairs'] },
    );
  });

async function countColumns() {
  return (await (await open({ config, load })).exportTraining()).columns.length;
}

test('a model over the pair features scores, and a refresh reads its file again', async () => {
  const zeros = new Array(await countColumns()).fill(0);
  const model = save(writeLinearModel(zeros, 1));
  const engine = await open({ config, load, model, threads: 2 });
  const score = async () => (await engine.neighbors({ id: 'a' }))[0].score;
  expect((await engine.status()).epoch.model).toBe('custom');
  expect(await score()).toBeCloseTo(sigmoid(1), 6);
  save(writeLinearModel(zeros, -2), model);
  await engine.refresh();
  expect(await score()).toBeCloseTo(sigmoid(-2), 6);
  save('not a model', model);
  await expect(engine.refresh()).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
  expect(await score()).toBeCloseTo(sigmoid(-2), 6);
});

test('the score may follow other outputs, as it does in a converted classifier', async () => {
  const onnx = edited(new Array(await countColumns()).fill(0), (graph) => {
    graph.nodes.push({ operator: 'Neg', inputs: ['score'], outputs: ['other'] });
    graph.outputs.unshift({ ...graph.outputs[0], name: 'other' });
  });
  const engine = await open({ config, load, model: save(onnx) });
  expect((await engine.neighbors({ id: 'a' })).map(({ score }) => score)).toEqual([0.5, 0.5]);
});

test('a model over raw vectors is made symmetric, and scores 0 where a vector is missing', async () => {
  const engine = await open({ config, load, model: save(overVectors([0.5, -0.25])) });
  const [[, there], [, missing]] = plain(await engine.neighbors({ id: 'a' }));
  expect(there).toBeCloseTo((sigmoid(0.5 * 3 - 0.25 * 5) + sigmoid(0.5 * 5 - 0.25 * 3)) / 2, 6);
  expect([missing, (await engine.neighbors({ id: 'b' }))[0].score]).toEqual([0, there]);
});

test('an exported model, used as a custom one, gives the same neighbors', async () => {
  const own = await open({ config, load });
  const custom = await open({ config, load, model: save(await own.exportModel()) });
  expect(await allNeighborhoods(custom, ['a', 'b', 'c'])).toEqual(await allNeighborhoods(own, ['a', 'b', 'c']));
});

test.each([
  [
    /input "pairs": expected the shape \[any, \d+\] for the pair features, got \[any, 3\]/,
    () => writeLinearModel([1, 2, 3], 0),
  ],
  [
    /input "left": expected the shape \[any, 2\] for the dimensions of "v", got \[any, 3\]/,
    () => overVectors([1, 2, 3]),
  ],
  [
    /output "score": expected scores from 0 to 1/,
    (columns) =>
      edited(
        times(columns, () => 0),
        (graph) => Object.assign(graph.nodes.at(-2), { operator: 'Add' }),
      ),
  ],
  [
    /output "score" could not be computed/,
    (columns) =>
      edited(
        times(columns, () => 0),
        (graph) => Object.assign(graph.nodes.at(-1), { operator: 'Unheard' }),
      ),
  ],
])('a model that does not fit is refused at load: %s', async (message, make) => {
  await expect(open({ config, load, model: save(make(await countColumns())) })).rejects.toThrow(message);
});

test('a model that was made for the pair features of version 1 gives the scores that it gave then', async () => {
  const features = { title: { type: 'text' }, phone: { type: 'text' }, price: { type: 'number' } };
  const books = [
    ['C++ primer', '+1 303 555 0101', 40],
    ['C primer', '(303) 555-0101', 35],
    ['C# primer ٢', '303.555.0199', 40],
    ['primer 2', '', 12],
  ].map(([title, phone, price], i) => ({ id: `${i}`, features: { title, phone, price } }));
  const model = save(
    writeLinearModel(
      times(69, (i) => Math.sin(i) / 4),
      0,
    ),
  );
  const engine = await open({ config: { features }, load: (loader) => loader.upsertPoints(books), model });
  const scores = await engine.similarities(['01', '02', '23'].map(([a, b]) => ({ a: { id: a }, b: { id: b } })));
  // From the release at 870e298.
  expect(scores.map((score) => score.toFixed(5))).toEqual(['0.49832', '0.48701', '0.69102']);
  expect((await engine.exportTraining()).columns).toHaveLength(69);
});

test('so does one for a text beside a set, to which version 2 adds the words of both', async () => {
  const features = { name: { type: 'text' }, tags: { type: 'set' } };
  const items = [
    ['oak table', ['wood', 'dining']],
    ['oak chair', ['wood', 'table']],
    ['steel lamp', ['light']],
  ].map(([name, tags], i) => ({ id: `${i}`, features: { name, tags } }));
  const weights = times(35, (i) => Math.sin(i) / 4);
  const model = save(writeLinearModel(weights, 0));
  const engine = await open({ config: { features }, load: (loader) => loader.upsertPoints(items), model });
  const scores = await engine.similarities(['01', '02'].map(([a, b]) => ({ a: { id: a }, b: { id: b } })));
  // From the release at 870e298.
  expect(scores.map((score) => score.toFixed(5))).toEqual(['0.23953', '0.23713']);
});

test.each([
  [10, 22, 'IR 10, opset 22'],
  [8, 21, 'IR 8, opset 21'],
])('a model of IR %i and opset %i is refused with the ceiling and the remedies', async (irVersion, version, named) => {
  const linear = modelMessage.toObject(
    modelMessage.decode(writeLinearModel(new Array(await countColumns()).fill(0), 0)),
  );
  const onnx = modelMessage.encode(modelMessage.fromObject({ ...linear, irVersion, opsets: [{ version }] })).finish();
  const { code, message } = await open({ config, load, model: save(onnx) }).catch((error) => error);
  expect(code).toBe('BAD_USER_INPUT');
  expect(message).toContain(
    `the model (${named}) is too new for ONNX Runtime 1.17.0, which reads up to IR 9, opset 20`,
  );
  expect(message).toMatch(/KITH_ONNXRUNTIME.*target_opset/);
});
