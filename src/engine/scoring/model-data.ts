/** An ONNX file, and what to feed it. */
export interface ModelData {
  onnx: Uint8Array;
  /** One input takes pair features. Two take the raw vectors of `vectorFeature`. */
  inputs: string[];
  output: string;
  vectorFeature: string | null;
  /** True for a custom model that was made for the pair features of version 1, and so is not given the evidence. */
  withoutEvidence?: boolean;
  /** True for a model that reads only the overall similarity and the evidence, which spares the other columns. */
  evidenceOnly?: boolean;
}

/** Kith's own models all have this signature. */
export function ownModel(onnx: Uint8Array): ModelData {
  return { onnx, inputs: ['pairs'], output: 'score', vectorFeature: null };
}
