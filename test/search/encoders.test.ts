import { readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Encoder } from '../../src/engine/encoding/encoder.ts';
import { Lifetime } from '../../src/engine/threads/lifetime.ts';
import { open, scratchFolder } from '../engine/world.ts';
import { encoderFiles, encoderFolder, sentences, topicOf } from './tiny-encoder.ts';

const load = (loader) => loader.upsertPoints(sentences());
const typed = (encoder) => ({ features: { note: { type: 'text', encoder }, code: { type: 'text' } } });

/** The texts that reach an encoder from now on. */
function spyOnEncoding() {
  const texts = [];
  const { encode } = Encoder.prototype;
  const spy = vi.spyOn(Encoder.prototype, 'encode').mockImplementation(function (asked, vectors) {
    texts.push(...new Set([...asked].filter((text) => !vectors.has(text))));
    return encode.call(this, asked, vectors);
  });
  onTestFinished(() => spy.mockRestore());
  return texts;
}

async function encode(name, texts) {
  const lifetime = new Lifetime(() => {});
  onTestFinished(lifetime.close);
  const vectors = new Map();
  await (await Encoder.open(name, 0, lifetime, undefined)).encode(texts, vectors);
  return texts.map((text) => Array.from(vectors.get(text)));
}

describe('a text with an encoder', () => {
  test('finds neighbors and search results that share its meaning and none of its words', async () => {
    const engine = await open({ config: typed(encoderFolder()), load, threads: 1 });
    const neighbors = await engine.neighbors({ id: 's0' }, { k: 19 });
    expect(neighbors.map(topicOf)).toEqual(Array(19).fill(0));
    expect((await engine.neighbors({ features: { note: 'garage' } }, { k: 20 })).map(topicOf)).toEqual(
      Array(20).fill(1),
    );
    const found = await engine.search('baguette', { k: 20 });
    expect(found.map(topicOf)).toEqual(Array(20).fill(2));
    expect(found[0].point.features.note).toContain('baguette');
    const [explanation] = await engine.explain([{ a: { id: 's0' }, b: { id: 's3' } }]);
    expect(explanation[0].feature).toBe('note (meaning)');
  });

  test('shows no vector, and has its meaning follow its updates', async () => {
    const engine = await open({ config: typed(encoderFolder()), load });
    expect((await engine.status()).features.map(({ name }) => name)).toEqual(['note', 'code']);
    expect((await engine.getPoints(['s0']))[0].features).toEqual(sentences()[0].features);
    const watch = await engine.watch({ features: { note: 'leash' } }, { k: 20 });
    expect((await watch.next()).value.neighbors.map(topicOf)).toEqual(Array(20).fill(0));
    const topicNear = async () => topicOf((await engine.neighbors({ id: 's0' }))[0]);
    await engine.updatePoints([{ id: 's0', features: { note: 'oven' } }]);
    await engine.updatePoints([{ id: 's0', features: { code: null } }]);
    expect(await topicNear()).toBe(2);
    await engine.updatePoints([{ id: 's0', features: { note: null } }]);
    expect(await engine.neighbors({ id: 's0' })).toEqual([]);
  });

  test('keeps writes to one point in their order, although a delete needs no encoding', async () => {
    const engine = await open({ config: typed(encoderFolder()), load, threads: 1 });
    await Promise.all([engine.upsertPoints([{ id: 'new', features: { note: 'dog' } }]), engine.deletePoints(['new'])]);
    expect(await engine.getPoints(['new'])).toEqual([null]);
  });

  test('is encoded once, and again only when the file is another', async () => {
    const [data, folder] = [scratchFolder(), encoderFolder()];
    const texts = spyOnEncoding();
    async function session(config, options = {}) {
      texts.length = 0;
      const engine = await open({ data, config, load, ...options });
      await engine.refresh();
      const neighbors = await engine.neighbors({ id: 's0' }, { k: 19 });
      expect((await engine.getPoints(['s0']))[0].features).toEqual(sentences()[0].features);
      await engine.close();
      return { encoded: texts.length, scores: neighbors.map(({ point, score }) => [point.id, score]) };
    }
    const distinct = new Set(sentences().map(({ features }) => features.note)).size;
    const plain = await session(typed(undefined));
    const first = await session(typed(folder));
    expect(first.encoded).toBe(distinct);
    expect(await session(typed(folder))).toEqual({ ...first, encoded: 0 });

    encoderFolder({ seed: 2, width: 24 }, folder);
    const second = await session(typed(folder));
    expect(second.encoded).toBe(distinct);
    expect(second).toEqual(await session(typed(folder), { data: scratchFolder() }));
    expect(second.scores).not.toEqual(first.scores);
    expect(await session(typed(undefined))).toEqual(plain);
  });

  test('is any prose, and nothing else, when one encoder is named for the graph', async () => {
    const texts = spyOnEncoding();
    const engine = await open({ encoder: encoderFolder() });
    await engine.upsertPoints(sentences());
    expect(new Set(texts)).toEqual(new Set(sentences().map(({ features }) => features.note)));
    expect((await engine.search('automobile', { k: 20 })).map(topicOf)).toEqual(Array(20).fill(1));
  });
});

describe('an encoder', () => {
  const unit = (vector) => vector.map((value) => expect.closeTo(value / Math.hypot(...vector), 5));
  const { vectorOf } = encoderFiles();
  const sum = (...words) => vectorOf('dog').map((_, i) => words.reduce((total, word) => total + vectorOf(word)[i], 0));

  test("pools and cuts as the model's files say", async () => {
    const text = 'Dog car bread oven';
    const withFile = (path, value) => encoderFolder({ extra: { [path]: value } });
    expect(await encode(encoderFolder(), [text])).toEqual([unit(sum('[CLS]', 'dog', 'car', 'bread', 'oven', '[SEP]'))]);
    expect(await encode(withFile('sentence_bert_config.json', { max_seq_length: 4 }), [text])).toEqual([
      unit(sum('[CLS]', 'dog', 'car', '[SEP]')),
    ]);
    expect(await encode(withFile('1_Pooling/config.json', { pooling_mode_cls_token: true }), [text])).toEqual([
      unit(vectorOf('[CLS]')),
    ]);
  });

  test('that cannot be used says why', async () => {
    const folder = encoderFolder();
    rmSync(join(folder, 'onnx'), { recursive: true });
    await expect(open({ encoder: folder })).rejects.toThrow('neither onnx/model.onnx nor model.onnx');
    await expect(open({ encoder: './no such folder' })).rejects.toThrow('it is no folder');
    await expect(open({ encoder: encoderFolder({ extra: { 'onnx/model.onnx': 'text' } }) })).rejects.toThrow(
      'cannot be used',
    );
    await expect(open({ config: { features: { n: { type: 'number', encoder: folder } } } })).rejects.toThrow(
      'only text',
    );
  });
});

describe('a model on the hub', () => {
  const COMMIT = 'c0ffee'.padEnd(40, '0');

  /** A hub of the test's own, with a copy that leaves its length limit to the model that it was exported from. */
  async function startHub() {
    const models = {
      'acme/copy': encoderFiles({ extra: { 'config.json': { _name_or_path: 'acme/origin' } } }).files,
      'acme/origin': { 'config.json': '{}', 'sentence_bert_config.json': '{ "max_seq_length": 3 }' },
    };
    const hub = { requests: [], breaks: false, cache: scratchFolder() };
    const server = createServer(({ url, headers }, response) => {
      const [, name, file] = /^\/(.+)\/resolve\/\w+\/(.+)$/.exec(url);
      hub.requests.push(headers.authorization);
      const content = models[name]?.[file];
      if (!content) return response.writeHead(models[name] ? 404 : 401).end();
      response.writeHead(200, { 'x-repo-commit': COMMIT, 'content-length': Buffer.byteLength(content) });
      if (hub.breaks && file.endsWith('.onnx')) response.write(content.subarray(0, 99), () => response.destroy());
      else response.end(content);
    });
    await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
    vi.stubEnv('HF_ENDPOINT', `http://127.0.0.1:${server.address().port}`);
    vi.stubEnv('HF_HUB_CACHE', hub.cache);
    vi.stubEnv('HF_TOKEN', 'secret');
    vi.stubEnv('HF_HUB_OFFLINE', '');
    onTestFinished(() => {
      vi.unstubAllEnvs();
      server.close();
    });
    return hub;
  }

  test('is downloaded once, with progress, into the usual cache', async () => {
    const hub = await startHub();
    const stages = new Set();
    await open({ encoder: 'acme/copy', onProgress: ({ stage }) => stages.add(stage) });
    expect(stages).toContain('downloading acme/copy');
    expect(new Set(hub.requests.splice(0))).toEqual(new Set(['Bearer secret']));
    expect(readdirSync(join(hub.cache, 'models--acme--copy/snapshots', COMMIT, 'onnx'))).toEqual(['model.onnx']);
    const [cut, short] = await encode('acme/copy', ['dog car', 'dog']);
    expect(cut).toEqual(short);
    expect(hub.requests).toEqual([]);
  });

  test('leaves nothing behind when a download breaks off, and says what to do without a network', async () => {
    const hub = await startHub();
    hub.breaks = true;
    await expect(open({ encoder: 'acme/copy' })).rejects.toThrow('the download broke off');
    expect(readdirSync(join(hub.cache, 'models--acme--copy/snapshots', COMMIT, 'onnx'))).toEqual([]);
    await expect(open({ encoder: 'acme/unknown' })).rejects.toThrow('check the name');
    vi.stubEnv('HF_HUB_OFFLINE', '1');
    await expect(open({ encoder: 'acme/copy' })).rejects.toThrow(/HF_HUB_OFFLINE is set.*name a local folder/);
  });
});
