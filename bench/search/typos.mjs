import MiniSearch from 'minisearch';
import { seededRandom } from '../../dist/engine/hash.js';
import { optionsFor, readSet, withEngine } from '../quality/sets.mjs';
import { rounded, sample } from '../quality/statistics.mjs';

const QUERIES = 500;
const LETTERS = 'abcdefghijklmnopqrstuvwxyz';

function mistype(word, random) {
  const at = Math.floor(random() * (word.length - 1));
  const [head, letter] = [word.slice(0, at), LETTERS[Math.floor(random() * LETTERS.length)]];
  const slips = [
    head + word.slice(at + 1),
    head + letter + word.slice(at),
    head + letter + word.slice(at + 1),
    head + word[at + 1] + word[at] + word.slice(at + 2),
  ].filter((slip) => slip !== word);
  return slips[Math.floor(random() * slips.length)];
}

/** Each product's title with a typo in each of two words of four characters or more, and those two words alone. */
function queriesFor(points, feature) {
  const random = seededRandom(1);
  return sample(points, QUERIES, 0, ({ id }) => id).flatMap(({ id, features }) => {
    const words = String(features[feature]).split(' ');
    const long = [...words.keys()].filter((at) => words[at].length >= 4);
    const chosen = [0, 1].map(() => long.splice(Math.floor(random() * long.length), 1)[0]);
    if (chosen.includes(undefined)) return [];
    const typed = words.map((word, at) => (chosen.includes(at) ? mistype(word, random) : word));
    return { id, title: typed.join(' '), 'the two words': chosen.map((at) => typed[at]).join(' ') };
  });
}

/** How often a mistyped title has its product in the top 5. MiniSearch is given the best of several settings. */
export async function* typos(names = ['abt-buy']) {
  for (const name of names) {
    const set = readSet(name);
    const feature = Object.keys(set.config.features)[0];
    const queries = queriesFor(set.points, feature);
    const fields = Object.keys(set.config.features).filter((own) => set.config.features[own].type === 'text');
    const peer = new MiniSearch({ fields });
    peer.addAll(set.points.map(({ id, features }) => ({ id, ...features })));
    async function measure(form, search) {
      const start = performance.now();
      let found = 0;
      for (const query of queries) found += (await search(query[form])).slice(0, 5).includes(query.id);
      return { share: (100 * found) / queries.length, ms: (performance.now() - start) / queries.length };
    }
    yield* await withEngine(optionsFor(set), async ({ engine }) => {
      const rows = [];
      for (const form of ['title', 'the two words']) {
        const own = await measure(form, async (text) => (await engine.search(text)).map(({ point }) => point.id));
        const theirs = [];
        for (const fuzzy of [1, 2]) {
          const options = { fuzzy, boost: { [feature]: 2 } };
          theirs.push(await measure(form, (text) => peer.search(text, options).map(({ id }) => id)));
        }
        const [best] = theirs.sort((a, b) => b.share - a.share);
        const [Kith, ms] = [rounded(own.share), rounded(own.ms)];
        rows.push({ set: name, typed: form, Kith, ms, MiniSearch: rounded(best.share), 'its ms': rounded(best.ms) });
      }
      return rows;
    });
  }
}
