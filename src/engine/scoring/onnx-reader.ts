import { refusal } from '../errors.ts';
import { elementTypes, modelMessage } from './onnx-format.ts';

export interface TensorInfo {
  name: string;
  type: (typeof elementTypes)[number] | 'sequence' | 'map';
  /** Null for a dimension of any size. The list itself is null when the file declares no shape. */
  dims: (number | null)[] | null;
}

interface Value {
  name?: string;
  type?: {
    tensor?: { elementType?: number; shape?: { dims: { size?: number }[] } };
    sequence?: unknown;
    map?: unknown;
  };
}

interface Graph {
  inputs: Value[];
  outputs: Value[];
  initializers: { name?: string }[];
}

function decodeGraph(bytes: Uint8Array): Graph | undefined {
  try {
    return modelMessage.toObject(modelMessage.decode(bytes), { longs: Number, arrays: true }).graph;
  } catch {
    return undefined;
  }
}

function describeValue({ name = '', type = {} }: Value): TensorInfo {
  if (!type.tensor) return { name, type: type.sequence ? 'sequence' : type.map ? 'map' : 'unknown', dims: null };
  const { elementType = 0, shape } = type.tensor;
  return {
    name,
    type: elementTypes[elementType] ?? 'unknown',
    dims: shape?.dims.map(({ size = 0 }) => (size > 0 ? size : null)) ?? null,
  };
}

/** What a model must be fed and what it gives. Refuses bytes that are not an ONNX model. */
export function readSignature(bytes: Uint8Array): { inputs: TensorInfo[]; outputs: TensorInfo[] } {
  const graph = decodeGraph(bytes);
  if (!graph) throw refusal([], 'not an ONNX model');
  // Some exporters list their weights among the inputs.
  const weights = new Set(graph.initializers.map(({ name }) => name));
  return {
    inputs: graph.inputs.filter(({ name }) => !weights.has(name)).map(describeValue),
    outputs: graph.outputs.map(describeValue),
  };
}
