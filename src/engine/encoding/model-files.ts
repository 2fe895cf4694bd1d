// What an encoder's files say about how to run it.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { KithError } from '../errors.ts';
import { type Download, HubModel, MODEL_NAME } from './hub.ts';

const POOLINGS = { cls_token: 'first', lasttoken: 'last', max_tokens: 'max', mean_tokens: 'mean' } as const;
const USUAL_TOKENS = 512;

export interface EncoderFiles {
  /** Paths. */
  onnx: string;
  tokenizer: string;
  tokenizerConfig: object;
  pooling: (typeof POOLINGS)[keyof typeof POOLINGS];
  maxTokens: number;
  /** A hash of everything that a vector depends on. */
  digest: string;
}

type Finder = (file: string) => Promise<string | null>;

export const badEncoder = (name: string, reason: string) =>
  new KithError('BAD_USER_INPUT', `the encoder ${JSON.stringify(name)} cannot be used: ${reason}`);

async function readJson(find: Finder, file: string): Promise<Record<string, unknown> | undefined> {
  const path = await find(file);
  if (path === null) return undefined;
  try {
    return JSON.parse(await readFile(path, 'utf8'));
  } catch (error) {
    throw new KithError('BAD_USER_INPUT', `${path}: ${(error as Error).message}`);
  }
}

function onHub(name: string, download: Download, optional?: boolean): Finder {
  const model = new HubModel(name, download, optional);
  return (file) => model.find(file);
}

/** `name` is a local folder, or else a model on the hub, which is downloaded if the cache lacks it. */
export async function locateEncoder(name: string, download: Download): Promise<EncoderFiles> {
  const isLocal = statSync(name, { throwIfNoEntry: false })?.isDirectory();
  if (!isLocal && !MODEL_NAME.test(name))
    throw badEncoder(name, 'it is no folder, and no name of the form owner/model');
  const find: Finder = isLocal
    ? async (file) => (existsSync(join(name, file)) ? join(name, file) : null)
    : onHub(name, download);
  const tokenizer = await find('tokenizer.json');
  if (!tokenizer) {
    throw badEncoder(
      name,
      `it has no tokenizer.json${isLocal ? '' : '; check the name, and set HF_TOKEN for a private model'}`,
    );
  }
  const onnx = (await find('onnx/model.onnx')) ?? (await find('model.onnx'));
  if (!onnx)
    throw badEncoder(name, 'it has neither onnx/model.onnx nor model.onnx; name a copy that was exported to ONNX');
  const config = (await readJson(find, 'config.json')) ?? {};
  const tokenizerConfig = (await readJson(find, 'tokenizer_config.json')) ?? {};

  // A copy that was exported to ONNX often leaves these settings behind, and names the model that has them.
  const origin = String(config._name_or_path);
  const atOrigin = !isLocal && origin !== name && MODEL_NAME.test(origin) ? onHub(origin, download, true) : null;
  const setting = async (file: string) =>
    (await readJson(find, file)) ?? (atOrigin && (await readJson(atOrigin, file)));
  const modes = await setting('1_Pooling/config.json');
  const pooling = Object.entries(POOLINGS).find(([mode]) => modes?.[`pooling_mode_${mode}`])?.[1] ?? 'mean';
  const limits = [
    (await setting('sentence_bert_config.json'))?.max_seq_length,
    tokenizerConfig.model_max_length,
    config.max_position_embeddings,
  ].filter((limit): limit is number => typeof limit === 'number' && limit < 1e6);
  const maxTokens = limits.length > 0 ? Math.min(...limits) : USUAL_TOKENS;

  const hash = createHash('sha256').update(`${pooling} ${maxTokens}`);
  for (const path of [onnx, tokenizer]) for await (const chunk of createReadStream(path)) hash.update(chunk);
  return { onnx, tokenizer, tokenizerConfig, pooling, maxTokens, digest: hash.digest('hex').slice(0, 12) };
}
