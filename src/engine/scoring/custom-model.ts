import { KithError } from '../errors.ts';
import { seededRandom } from '../hash.ts';
import type { Catalog } from '../points/catalog.ts';
import { Model } from './model.ts';
import type { ModelData } from './model-data.ts';
import { readSignature, type TensorInfo } from './onnx-reader.ts';

const TRIAL_ROWS = 5;

function misfit(reason: string): KithError {
  return new KithError('BAD_USER_INPUT', `the custom model does not fit: ${reason}`);
}

const shapeOf = ({ dims }: TensorInfo) => `[${dims?.map((size) => size ?? 'any').join(', ')}]`;

/**
 * Checks a user's ONNX file against the graph, and tries it. The contract:
 *
 * - One float input `[batch, columns]` gets the pair features, in the order of the exported training matrix.
 * - Or two float inputs `[batch, dimensions]` get the two points' raw vectors. They are those of the vector feature
 *   with that many dimensions; if there are several, name the inputs `FEATURE_a` and `FEATURE_b`.
 * - The output named `score`, or else the only float one, is `[batch]` or `[batch, 1]`, or `[batch, 2]` with the score
 *   second. Scores lie from 0 to 1.
 */
export async function loadCustomModel(onnx: Uint8Array, catalog: Catalog, columns: number): Promise<ModelData> {
  const { inputs, outputs } = readSignature(onnx);
  if (inputs.length !== 1 && inputs.length !== 2) {
    throw misfit(
      `expected one input (pair features) or two (vectors), got ${inputs.map(({ name }) => `"${name}"`).join(', ')}`,
    );
  }
  const vector = inputs.length === 2 ? findVector(inputs[0], catalog) : null;
  const width = vector?.dimensions ?? columns;
  for (const input of inputs)
    checkInput(input, width, vector ? `the dimensions of "${vector.name}"` : 'the pair features');
  const data = {
    onnx,
    inputs: inputs.map(({ name }) => name),
    output: findOutput(outputs).name,
    vectorFeature: vector?.name ?? null,
  };
  await tryOut(data, width);
  return data;
}

function findVector(input: TensorInfo, catalog: Catalog) {
  const vectors = catalog.features.filter(({ type }) => type === 'vector');
  const named = vectors.filter(({ name }) => [`${name}_a`, `${name}_b`].includes(input.name));
  const sized = vectors.filter(({ dimensions }) => dimensions === input.dims?.[1]);
  const found = [named, sized, vectors].find((options) => options.length === 1);
  if (found) return found[0];
  const cause =
    vectors.length === 0 ? 'the graph has none' : 'there are several: name the inputs FEATURE_a and FEATURE_b';
  throw misfit(`input "${input.name}" ${shapeOf(input)} is one of two, so it takes a vector feature, but ${cause}`);
}

function checkInput(input: TensorInfo, width: number, meaning: string): void {
  const { name, type, dims } = input;
  if (type !== 'float32') throw misfit(`input "${name}": expected float32, got ${type}`);
  if (dims && (dims.length !== 2 || dims[0] !== null || (dims[1] ?? width) !== width)) {
    throw misfit(`input "${name}": expected the shape [any, ${width}] for ${meaning}, got ${shapeOf(input)}`);
  }
}

function findOutput(outputs: TensorInfo[]): TensorInfo {
  const floats = outputs.filter(({ type }) => type === 'float32');
  const output = floats.find(({ name }) => name === 'score') ?? (floats.length === 1 ? floats[0] : undefined);
  if (output) return output;
  const got = outputs.map(({ name, type }) => `"${name}" (${type})`).join(', ');
  const hint = outputs.some(({ type }) => type === 'sequence') ? '; with skl2onnx, pass options={"zipmap": False}' : '';
  throw misfit(`expected one float32 output, or one named "score", got ${got}${hint}`);
}

async function tryOut(data: ModelData, width: number): Promise<void> {
  const random = seededRandom(1);
  const inputs = data.inputs.map(() => Float32Array.from({ length: TRIAL_ROWS * width }, random));
  let model: Model | undefined;
  let scores: Float32Array;
  try {
    model = await Model.open(data);
    scores = await model.run(inputs, TRIAL_ROWS, width);
  } catch (error) {
    if (error instanceof KithError) throw error;
    throw misfit(`output "${data.output}" could not be computed: ${error instanceof Error ? error.message : error}`);
  } finally {
    await model?.close();
  }
  const stray = scores.find((score) => !(score >= -1e-4 && score <= 1 + 1e-4));
  if (stray !== undefined) throw misfit(`output "${data.output}": expected scores from 0 to 1, got ${stray}`);
}
