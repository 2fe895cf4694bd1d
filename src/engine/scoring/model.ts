import type { InferenceSession, Tensor } from 'onnxruntime-common';
import type { Kernel } from '../options.ts';
import { Forest } from './forest.ts';
import type { ModelData } from './model-data.ts';
import { loadRuntime, openSession } from './runtime.ts';

/** An ONNX model that gives a score for each row of its inputs. */
export class Model {
  readonly data: ModelData;
  readonly #session: InferenceSession;
  readonly #forest: Forest | null;

  private constructor(data: ModelData, session: InferenceSession, forest: Forest | null) {
    this.data = data;
    this.#session = session;
    this.#forest = forest;
  }

  static async open(data: ModelData, kernel: Kernel = 'typescript'): Promise<Model> {
    const forest = Forest.within(data.onnx, kernel);
    return new Model(data, await openSession(forest?.rest.onnx ?? data.onnx), forest);
  }

  /** The scores as the model gives them. Of two columns, as a classifier has, the second is the score. */
  async run(inputs: Float32Array[], rows: number, width: number): Promise<Float32Array> {
    if (rows === 0) return new Float32Array(0);
    const feeds: Record<string, Tensor> = {};
    this.data.inputs.forEach((name, i) => {
      feeds[name] = new (loadRuntime().Tensor)('float32', inputs[i].subarray(0, rows * width), [rows, width]);
    });
    if (this.#forest) {
      const sums = this.#forest.sums(inputs[0], rows, width);
      feeds[this.#forest.rest.input] = new (loadRuntime().Tensor)('float32', sums, [rows, 1]);
    }
    // ONNX Runtime 1.17 returns the one output that is asked for under the name of the model's first.
    const [output] = Object.values(await this.#session.run(feeds, [this.data.output]));
    const values = output.data as Float32Array;
    if (values.length === 2 * rows) return values.filter((_, i) => i % 2 === 1);
    if (values.length !== rows) throw new Error(`gave ${values.length} values for ${rows} pairs`);
    return values;
  }

  /** Scores from 0 to 1, whatever the model gives. */
  async score(inputs: Float32Array[], rows: number, width: number): Promise<Float32Array> {
    const scores = await this.run(inputs, rows, width);
    for (let i = 0; i < rows; i++) scores[i] = scores[i] > 0 ? Math.min(1, scores[i]) : 0;
    return scores;
  }

  close(): Promise<void> {
    return this.#session.release();
  }
}
