// A thread that turns texts into vectors with one encoder.
import { readFile } from 'node:fs/promises';
import { Tokenizer } from '@huggingface/tokenizers';
import type { Tensor } from 'onnxruntime-common';
import { loadRuntime, openSession } from '../scoring/runtime.ts';
import type { CreateService } from '../threads/thread.ts';
import type { EncoderFiles } from './model-files.ts';

export interface EncoderService {
  /** Vectors of length 1, end to end. A text's vector does not depend on the other texts. */
  encode(texts: string[]): Promise<Float32Array>;
  close(): Promise<void>;
}

/** No token is longer, so the rest of a huge text need not be read. */
const CHARACTERS_A_TOKEN = 32;

/** One vector from the `count` rows at the start of `states`. */
function pool(states: Float32Array, count: number, width: number, pooling: EncoderFiles['pooling']): Float64Array {
  const from = pooling === 'last' ? count - 1 : 0;
  const vector = Float64Array.from(states.subarray(from * width, (from + 1) * width));
  for (let row = 1; row < count && (pooling === 'mean' || pooling === 'max'); row++) {
    for (let i = 0; i < width; i++) {
      vector[i] =
        pooling === 'mean' ? vector[i] + states[row * width + i] : Math.max(vector[i], states[row * width + i]);
    }
  }
  const length = Math.sqrt(vector.reduce((sum, value) => sum + value * value, 0)) || 1;
  return vector.map((value) => value / length);
}

async function load(files: EncoderFiles) {
  const tokenizer = new Tokenizer(JSON.parse(await readFile(files.tokenizer, 'utf8')), files.tokenizerConfig);
  const onnx = await readFile(files.onnx);
  // Such a model scales a whole batch at once, so its rows would depend on each other.
  const runsAlone = onnx.includes('DynamicQuantize');
  const session = await openSession(onnx);
  const [bare, marked]: number[][] = [false, true].map((add) => tokenizer.encode('a', { add_special_tokens: add }).ids);
  const closing = marked.slice(marked.lastIndexOf(bare[bare.length - 1]) + 1);
  const output = ['sentence_embedding', 'last_hidden_state'].find((name) => session.outputNames.includes(name));

  function tokensOf(text: string): number[] {
    const { ids } = tokenizer.encode(text.slice(0, files.maxTokens * CHARACTERS_A_TOKEN));
    return ids.length <= files.maxTokens ? ids : [...ids.slice(0, files.maxTokens - closing.length), ...closing];
  }

  /** The rows are equally long, so none is padded. */
  async function run(rows: number[][]): Promise<Float64Array[]> {
    const count = rows[0].length;
    const feeds: Record<string, Tensor> = {};
    for (const name of session.inputNames) {
      const valueAt = (id: number, at: number) =>
        name === 'input_ids' ? id : name === 'position_ids' ? at % count : Number(name === 'attention_mask');
      const values = BigInt64Array.from(rows.flat(), (id, at) => BigInt(valueAt(id, at)));
      feeds[name] = new (loadRuntime().Tensor)('int64', values, [rows.length, count]);
    }
    const [{ data, dims }] = Object.values(await session.run(feeds, [output ?? session.outputNames[0]]));
    const [states, width] = [dims.length === 3 ? count : 1, dims[dims.length - 1]];
    return rows.map((_, row) =>
      pool((data as Float32Array).subarray(row * states * width), states, width, files.pooling),
    );
  }
  return { tokensOf, run, runsAlone, session };
}

export const createService: CreateService<EncoderService, EncoderFiles> = (files) => {
  // A thread that is never asked holds no copy of the model, and a file that is refused fails a call and not the thread.
  let loading: ReturnType<typeof load> | undefined;
  return {
    async encode(texts) {
      loading ??= load(files);
      const { tokensOf, run, runsAlone } = await loading;
      const tokens = texts.map(tokensOf);
      const batches = new Map<number, number[]>();
      for (const [at, { length }] of tokens.entries()) {
        const key = runsAlone ? at : length;
        if (length > 0) batches.set(key, [...(batches.get(key) ?? []), at]);
      }
      let all = new Float32Array(0);
      for (const places of batches.values()) {
        for (const [row, vector] of (await run(places.map((at) => tokens[at]))).entries()) {
          if (all.length === 0) all = new Float32Array(texts.length * vector.length);
          all.set(vector, places[row] * vector.length);
        }
      }
      return all;
    },
    close: async () => (await loading?.catch(() => undefined))?.session.release(),
  };
};
