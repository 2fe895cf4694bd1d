// node bench/dedupe/run.mjs [PART[:SET,SET...]...]. For `speed`, the sets are folders of generated people.
import { runParts } from '../parts.mjs';
import { cases, distinct, judged, unlabelled } from './accuracy.mjs';
import { speed } from './speed.mjs';

await runParts({ unlabelled, judged, distinct, cases, speed }, ['unlabelled', 'judged', 'distinct']);
