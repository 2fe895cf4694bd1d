import { neighborsOf, optionsFor, readSet, readTruth, withEngine, withoutLabels } from '../quality/sets.mjs';
import { mean, rounded, sample } from '../quality/statistics.mjs';

const QUERIES = 1_000;

/** How often a point has one of the points that it links to in its top 3, with class labels and with none. */
export async function* classmates(names = ['cora', 'amazon-photo']) {
  for (const name of names) {
    const set = readSet(name);
    const feature = Object.keys(set.config.features).find((own) => set.config.features[own].type === 'links');
    const links = new Map(set.points.map(({ id, features }) => [id, new Set((features[feature] ?? []).map(String))]));
    const ids = sample([...readTruth(name).keys()], QUERIES).filter((id) => links.get(id).size > 0);
    const measure = (own) =>
      withEngine(optionsFor(own), async ({ engine }) => {
        const lists = await neighborsOf(engine, ids, 3);
        return rounded(100 * mean(lists.map((list, at) => Number(list.some(({ id }) => links.get(ids[at]).has(id))))));
      });
    yield { set: name, 'no labels': await measure(withoutLabels(set)), 'class labels': await measure(set) };
  }
}
