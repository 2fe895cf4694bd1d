// An encoder small enough to write out in a test: each word has a fixed vector, and words of one topic lie together.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { elementTypes, modelMessage } from '../../src/engine/scoring/onnx-format.ts';
import { dice, scratchFolder, times } from '../engine/world.ts';

export const TOPICS = [
  'dog puppy hound barks kennel leash',
  'car automobile vehicle drives garage wheel',
  'bread loaf baguette bakes oven flour',
].map((words) => words.split(' '));
const VOCABULARY = ['[UNK]', '[CLS]', '[SEP]', ...TOPICS.flat()];

/** From path to content. Another seed gives another file. */
export function encoderFiles({ seed = 1, width = 16, extra = {} } = {}) {
  const { normal } = dice(seed);
  const centres = TOPICS.map(() => times(width, normal));
  const vectors = VOCABULARY.map((word) => {
    const centre = centres[TOPICS.findIndex((topic) => topic.includes(word))];
    return times(width, (i) => (centre?.[i] ?? 0) + 0.2 * normal());
  });
  const tensor = (name, type, dims) => ({
    name,
    type: { tensor: { elementType: elementTypes.indexOf(type), shape: { dims: dims.map((symbol) => ({ symbol })) } } },
  });
  const model = modelMessage.fromObject({
    irVersion: 8,
    opsets: [{ domain: '', version: 17 }],
    graph: {
      name: 'tiny',
      nodes: [{ operator: 'Gather', inputs: ['table', 'input_ids'], outputs: ['last_hidden_state'] }],
      initializers: [{ name: 'table', dims: [vectors.length, width], elementType: 1, floats: vectors.flat() }],
      inputs: ['input_ids', 'attention_mask'].map((name) => tensor(name, 'int64', ['batch', 'tokens'])),
      outputs: [tensor('last_hidden_state', 'float32', ['batch', 'tokens', 'width'])],
    },
  });
  const tokenizer = {
    added_tokens: VOCABULARY.slice(0, 3).map((content, id) => ({ id, content, special: true })),
    normalizer: { type: 'BertNormalizer', lowercase: true },
    pre_tokenizer: { type: 'BertPreTokenizer' },
    post_processor: { type: 'BertProcessing', cls: ['[CLS]', 1], sep: ['[SEP]', 2] },
    decoder: null,
    model: {
      type: 'WordPiece',
      unk_token: '[UNK]',
      vocab: Object.fromEntries(VOCABULARY.map((word, id) => [word, id])),
    },
  };
  const json = { 'tokenizer.json': tokenizer, 'config.json': {}, ...extra };
  const files = Object.entries(json).map(([path, value]) => [path, JSON.stringify(value)]);
  const vectorOf = (word) => vectors[VOCABULARY.indexOf(word)];
  return { vectorOf, files: { 'onnx/model.onnx': modelMessage.encode(model).finish(), ...Object.fromEntries(files) } };
}

export function encoderFolder(options = {}, folder = scratchFolder()) {
  for (const [path, content] of Object.entries(encoderFiles(options).files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** Sentences on each topic. Those with even numbers share no word with the odd ones. */
export function sentences(count = 60) {
  const { pick } = dice(7);
  return times(count, (i) => {
    const words = TOPICS[i % 3].filter((_, at) => at % 2 === i % 2);
    return { id: `s${i}`, features: { note: `${times(4, () => pick(words)).join(' ')}`, code: `X-${1000 + 7 * i}` } };
  });
}

export const topicOf = ({ point }) => Number(point.id.slice(1)) % 3;
