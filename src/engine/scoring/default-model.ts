import { type ModelData, ownModel } from './model-data.ts';
import { writeLinearModel } from './onnx-writer.ts';

export const STEEPNESS = 10;
export const MIDPOINT = 0.7;

/** For when there is too little data to fit anything: a rising curve over the overall similarity, which is column 0. */
export function defaultModel(columns: number): ModelData {
  const weights = new Float32Array(columns);
  weights[0] = STEEPNESS;
  return ownModel(writeLinearModel(weights, -STEEPNESS * MIDPOINT));
}
