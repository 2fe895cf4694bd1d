// node bench/dedupe/run.mjs [PART[:SET,SET...]...]. The parts are unlabelled, judged, distinct and cases.
import { cases, distinct, judged, unlabelled } from './accuracy.mjs';

const PARTS = { unlabelled, judged, distinct, cases };

for (const asked of process.argv.length > 2 ? process.argv.slice(2) : ['unlabelled', 'judged', 'distinct']) {
  const [part, names] = asked.split(':');
  if (!Object.hasOwn(PARTS, part)) {
    throw new Error(`unknown part "${part}"; expected some of ${Object.keys(PARTS).join(', ')}`);
  }
  const rows = [];
  for await (const row of PARTS[part](names?.split(','))) {
    console.error(part, JSON.stringify(row));
    rows.push(row);
  }
  console.log(`\n${part}`);
  console.table(rows);
  if (rows.some(({ met }) => met === false)) process.exitCode = 1;
}
