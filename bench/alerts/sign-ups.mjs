// A synthetic stream of sign-ups. Names come from the febrl set, and what people write of themselves from WordNet's glosses.
import { seededRandom } from '../../dist/engine/hash.js';
import { readSet } from '../quality/sets.mjs';

const PITCHES = [
  'Congratulations you have been selected to win a free gift card so open the link in my profile to claim your prize today',
  'I made over nine thousand dollars last month trading coins from home and I can teach you the same method for free',
  'Lonely tonight and looking for company, my private photos and videos are waiting for you at the address below',
  'Cheap designer bags watches and shoes straight from the factory with fast worldwide shipping and no customs fees',
  'Your account will be closed within two days unless you confirm your password with our support team right away',
  'Get ten thousand real followers and likes overnight, safe and guaranteed or your money back, message me for prices',
  'Need a loan with bad credit? We approve everyone in five minutes with no checks and only a small fee up front',
  'Lose twenty pounds in three weeks with the one natural pill that doctors do not want you to know about',
];
const COUNTRIES = ['US', 'US', 'US', 'IN', 'IN', 'GB', 'BR', 'DE', 'NG', 'FR', 'ID', 'PH'];
const MAIL = ['mail.example', 'mail.example', 'post.example', 'inbox.example', 'web.example'];

const TYPES = { name: 'text', email: 'text', about: 'text', country: 'category', created: 'time' };

/** The device has a rule, and the features that are not compared are payloads. */
export function configFor(compared) {
  const features = Object.entries(TYPES).map(([name, type]) => [
    name,
    { type: compared.includes(name) ? type : 'payload' },
  ]);
  return { features: { ...Object.fromEntries(features), device: { type: 'payload', ifSame: 0.9 } } };
}

/**
 * `others` ordinary sign-ups, and two rings of each size, all shuffled. One ring shares a device and nothing else, and
 * the other a pitch with a few words changed and nothing else. Each has one labelled member, anywhere in the stream.
 */
export function signUps({ others, sizes, seed }) {
  const random = seededRandom(seed);
  const below = (bound) => Math.floor(random() * bound);
  const pick = (list) => list[below(list.length)];
  const code = (length) => Array.from({ length }, () => below(36).toString(36)).join('');
  const people = readSet('febrl').points.map(({ features }) => features);
  const [givenNames, surnames] = ['given_name', 'surname'].map((column) =>
    people.map((person) => person[column]).filter((name) => /^[a-z]+$/.test(name ?? '')),
  );
  const glosses = [...new Set(readSet('wordnet-text').points.map(({ features }) => features.gloss))];

  /** No two people write the very same, since that would be a tie. Many write nearly the same. */
  function unusedGloss() {
    const at = below(glosses.length);
    [glosses[at], glosses[glosses.length - 1]] = [glosses.at(-1), glosses[at]];
    return glosses.pop();
  }

  function ordinary() {
    const [given, surname] = [pick(givenNames), pick(surnames)];
    const email = `${pick([`${given}.${surname}`, given[0] + surname, given])}${below(1000)}@${pick(MAIL)}`;
    const about = random() < 0.8 ? unusedGloss() : null;
    return { name: `${given} ${surname}`, email, about, country: pick(COUNTRIES), device: code(12) };
  }

  function vary(pitch) {
    const words = pitch.split(' ');
    for (let edits = below(4); edits > 0; edits--) {
      words.splice(below(words.length), below(2), ...(random() < 0.7 ? [pick(pick(glosses).split(' '))] : []));
    }
    return `${words.join(' ')} ${code(6)}`;
  }

  const rows = Array.from({ length: others }, () => ({ ring: null, features: ordinary() }));
  for (const [i, size] of sizes.entries()) {
    const device = code(12);
    const ties = { text: () => ({ about: vary(PITCHES[i % PITCHES.length]) }), device: () => ({ device }) };
    for (const [tie, shared] of Object.entries(ties)) {
      for (let member = 0; member < size; member++) {
        rows.push({ ring: `${size} by ${tie}`, labelled: member === 0, features: { ...ordinary(), ...shared() } });
      }
    }
  }
  return rows
    .map((row) => [random(), row])
    .sort(([a], [b]) => a - b)
    .map(([, { ring, labelled, features }], i) => {
      const created = new Date(Date.UTC(2025, 0, 1) + 20_000 * i).toISOString();
      return { ring, point: { id: `u${i}`, features: { ...features, created }, ...(labelled && { label: 'abuse' }) } };
    });
}
