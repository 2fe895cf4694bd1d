import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { outcomesOf } from './matching.mjs';
import { optionsFor, readPairs, readSet, scorePairs, withEngine } from './sets.mjs';
import { bestThreshold, f1, rounded } from './statistics.mjs';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const PYTHON = process.env.KITH_PYTHON ?? pathOf('../.venv/bin/python');

/** Checks each kind of model that Kith writes with the onnx package, and serves a scikit-learn model in Kith. */
export async function interop() {
  if (!existsSync(PYTHON)) return [{ check: 'skipped: install bench/quality/requirements.txt into bench/.venv' }];
  const folder = mkdtempSync(join(tmpdir(), 'kith-interop-'));
  const file = (name) => join(folder, name);
  const set = readSet('abt-buy');
  const judgements = readPairs(set.name, 'train');
  const families = ['untrained', 'mlp', 'trees'];
  try {
    let matrix;
    for (const family of families) {
      await withEngine(
        optionsFor({ ...set, config: { ...set.config, model: { family } } }, judgements),
        async ({ engine, epoch }) => {
          if (epoch.model !== family) throw new Error(`expected a model of the family ${family}, got ${epoch.model}`);
          writeFileSync(file(`${family}.onnx`), await engine.exportModel());
          matrix ??= await engine.exportTraining();
        },
      );
    }
    writeFileSync(file('values'), matrix.values);
    writeFileSync(file('targets'), matrix.targets);
    // It fails, and this throws, if the checker refuses a file.
    execFileSync(PYTHON, [pathOf('interop.py'), folder, ...families], { stdio: 'inherit' });

    return await withEngine({ ...optionsFor(set, judgements), model: file('forest.onnx') }, async ({ engine }) => {
      const expected = JSON.parse(readFileSync(file('scores.json')));
      const scores = await scorePairs(
        engine,
        matrix.pairs.slice(0, expected.length).map(([a, b]) => ({ a, b })),
      );
      const gap = Math.max(...scores.map((score, row) => Math.abs(score - expected[row])));
      const threshold = bestThreshold(await outcomesOf(engine, readPairs(set.name, 'valid')));
      const test = await outcomesOf(engine, readPairs(set.name, 'test'));
      return [
        { check: 'files that the onnx checker accepts', result: families.join(', ') },
        { check: "largest gap from scikit-learn's own scores", result: gap.toExponential(1), met: gap < 1e-5 },
        { check: 'F1 of its random forest on abt-buy', result: rounded(f1(test, threshold)) },
      ];
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
