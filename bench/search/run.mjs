// node bench/search/run.mjs [PART[:SET,SET...]...]. All but typos and classmates download Xenova/all-MiniLM-L6-v2.
import { runParts } from '../parts.mjs';
import { classmates } from './classmates.mjs';
import { products, rate, topics } from './meaning.mjs';
import { typos } from './typos.mjs';

await runParts({ typos, classmates, topics, products, rate });
