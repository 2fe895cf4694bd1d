import { KithError } from '../errors.ts';
import { modelMessage } from './onnx-format.ts';

/** What ONNX Runtime says of a file that is newer than itself. */
const TOO_NEW = /Unsupported model IR version|official released onnx opset versions/;

/** The newest formats that each release reads, for the releases that Kith has come with. */
const ceilings: Record<string, string> = { '1.17': 'IR 9, opset 20 and ai.onnx.ml opset 4' };

interface Versions {
  irVersion?: number;
  opsets: { domain?: string; version?: number }[];
}

function versionsOf(onnx: Uint8Array): string {
  const message = modelMessage.decode(onnx);
  const { irVersion, opsets } = modelMessage.toObject(message, { longs: Number, arrays: true }) as Versions;
  const named = new Set(opsets.map(({ domain, version }) => `${domain ? `${domain} ` : ''}opset ${version}`));
  return [`IR ${irVersion}`, ...named].join(', ');
}

/** The refusal of a model that is too new for the runtime. Undefined when it failed to open for another cause. */
export function versionRefusal(error: unknown, onnx: Uint8Array, runtime: string): KithError | undefined {
  if (!TOO_NEW.test(String(error))) return undefined;
  const ceiling = ceilings[runtime.split('.', 2).join('.')];
  return new KithError(
    'BAD_USER_INPUT',
    `the model (${versionsOf(onnx)}) is too new for ONNX Runtime ${runtime}${ceiling ? `, which reads up to ${ceiling}` : ''}. ` +
      'Install a newer onnxruntime-node and set KITH_ONNXRUNTIME to its folder; a stored graph that has the model ' +
      'needs that at every start. Or export the model for an older version: with skl2onnx, pass ' +
      'target_opset={"": 17, "ai.onnx.ml": 3}, and with onnx, set model.ir_version = 9',
  );
}
