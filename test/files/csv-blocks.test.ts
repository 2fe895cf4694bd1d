import { expect, test } from 'vitest';
import { parseBlock } from '../../src/files/csv-block.ts';
import { readRecords } from '../../src/files/csv-reader.ts';
import { dice, times } from '../engine/world.ts';

const dialect = { syntax: { delimiter: ',' }, headerLine: 1, escaped: false };
const CELLS = ['', 'oak', 'é', '5" disk', '"a, b"', '"two\nlines"', '"\n\n"', '"say ""x"""', '"x"y', ' "spaced"'];

async function inBlocks(text, { int }, threads) {
  async function* chunks() {
    for (let at = 0, size = 0; at < text.length; at += size) {
      size = 1 + int(40);
      yield text.slice(at, at + size);
    }
  }
  const records = [];
  try {
    for await (const part of readRecords('data.csv', chunks(), dialect, { threads, from: 0 })) records.push(...part);
    return { records };
  } catch (error) {
    return { records, faultLine: Number(/line (\d+)/.exec(error.message)[1]) };
  }
}

test.each([
  ['on this thread', 1, 300],
  ['on threads', 3, 6],
])('a file that is parsed in blocks %s gives the records of one parse', async (_, threads, rounds) => {
  let faults = 0;
  for (let seed = 0; seed < rounds; seed++) {
    const roll = dice(seed);
    const lines = times(1 + roll.int(60), () => times(1 + roll.int(4), () => roll.pick(CELLS)).join(','));
    const text = lines.join('\n') + ['', '\n', '\n"open,\nend\n'][seed % 3];
    const whole = parseBlock(text, dialect);
    faults += Number(Boolean(whole.fault));
    expect(await inBlocks(text, roll, threads)).toEqual({
      records: whole.records.map((record) => ({ ...record, line: record.line + 1 })),
      faultLine: whole.fault && whole.lines + 1,
    });
  }
  expect(faults).toBeGreaterThan(0);
});
