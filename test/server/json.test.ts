import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readJson } from '../../src/server/json-reader.ts';
import { writeJson } from '../../src/server/json-writer.ts';

const run = { seed: 5, numRuns: 1_000 };
const pieceSize = fc.integer({ min: 1, max: 40 });
const awkward = fc.constantFrom('__proto__', 'a', '\\', '"', '],{', 'é😀', '');
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(awkward, fc.integer(), fc.boolean(), fc.constant(null)),
    fc.array(tie('value'), { maxLength: 6 }),
    fc.array(fc.tuple(awkward, tie('value')), { maxLength: 6 }).map(Object.fromEntries),
  ),
}));

async function verdict(parse) {
  try {
    return JSON.stringify(await parse());
  } catch (error) {
    return error.name;
  }
}

test('writing in pieces gives the text of JSON.stringify', () =>
  fc.assert(
    fc.asyncProperty(value, pieceSize, async (data, size) => {
      const text = JSON.stringify(data);
      expect(await writeJson(data, Buffer.byteLength(text), size)).toBe(text);
      expect(await writeJson(data, Buffer.byteLength(text) - 1, size)).toBeNull();
    }),
    run,
  ));

test('reading in pieces gives the value of JSON.parse', () =>
  fc.assert(
    fc.asyncProperty(value, pieceSize, fc.nat(2), async (data, size, indent) => {
      const text = JSON.stringify(data, null, indent);
      expect(JSON.stringify(await readJson(Buffer.from(text), size))).toBe(JSON.stringify(data));
    }),
    run,
  ));

test('reading in pieces refuses exactly the damaged texts that JSON.parse refuses', () =>
  fc.assert(
    fc.asyncProperty(
      value,
      fc.integer({ min: 1, max: 6 }),
      fc.nat(),
      fc.nat(2),
      fc.constantFrom('', ',', '[', ']', '{', '}', '"', ':', '1', ' ', '\\', '[1,2,3]', ',"a":[4,5,6]'),
      async (data, size, place, cut, inserted) => {
        const whole = JSON.stringify(data);
        const at = place % (whole.length + 1);
        const bytes = Buffer.from(whole.slice(0, at) + inserted + whole.slice(at + cut));
        expect(await verdict(() => readJson(bytes, size))).toBe(await verdict(() => JSON.parse(String(bytes))));
      },
    ),
    { ...run, numRuns: 5_000 },
  ));
