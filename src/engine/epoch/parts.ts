import { evidenceReader } from '../classes/evidence.ts';
import { classComparer } from '../classes/part.ts';
import type { Part } from '../embedding/part.ts';
import { bindFields, standardSpelling } from '../evidence/fields.ts';
import { nearComparer, wordHashes } from '../evidence/near-rule.ts';
import { hasRule, ruleComparer, ruleKey } from '../evidence/rules.ts';
import { codeComparer } from '../features/codes.ts';
import type { Comparer } from '../features/feature-type.ts';
import { elementComparer } from '../features/set.ts';
import { isShortText, textComparison } from '../features/text.ts';
import { tokenize } from '../features/tokens.ts';
import { featureTypes } from '../features/types.ts';
import { hashText } from '../hash.ts';
import type { Kernel } from '../options.ts';
import type { Catalog, NumberedFeature } from '../points/catalog.ts';
import type { Values } from '../points/record.ts';
import type { EpochData, FittedFeature } from './epoch-data.ts';

const ALL_TEXT = '(text)';
const CODES = '(codes)';

export const WORDS_PART = '(words)';
export const CLASS_PART = '(class)';

/** The words of some texts and sets together, since what one point has in its name another may have as a tag. */
function wordsIn(values: Values, names: number[], sets: number[]): string[] | undefined {
  if (names.length === 0) return undefined;
  const tags = sets.flatMap((number) => values[number] ?? []).filter((element) => typeof element === 'string');
  return tokenize([...names.map((number) => values[number] ?? ''), ...tags].join(' ')).words;
}

/** The parts, in the order in which `Part` lists their kinds. Stored models depend on that order. */
export function bindParts(
  epoch: Pick<EpochData, 'features' | 'version' | 'evidence' | 'classes' | 'ifNear' | 'link'>,
  catalog: Catalog,
  kernel: Kernel,
): Part[] {
  const { version = 1, evidence, classes } = epoch;
  const fieldOf = (name: string) => evidence?.fields.find((field) => field.name === name);
  const contextFor = (feature: NumberedFeature) => ({ feature, seed: hashText(feature.name) | 0, kernel, version });
  const made = (name: string, kind: Part['kind'], comparer: Comparer, valueIn: Part['valueIn']): Part => ({
    name,
    kind,
    feature: null,
    comparer,
    share: 0,
    valueIn,
  });

  function bind(feature: NumberedFeature | undefined, known?: FittedFeature): (Part & { feature: NumberedFeature })[] {
    const comparison = feature && featureTypes[feature.type].comparison;
    if (!feature || !comparison || feature.name === epoch.link?.source) return [];
    const field = feature.type === 'text' && version > 1 ? fieldOf(feature.name) : undefined;
    const context = { ...contextFor(feature), standardize: field && standardSpelling(field) };
    const comparer = comparison.bind(known ? known.state : comparison.fit([], 0, feature), context);
    // Standing in for a missing value would change the points that were indexed before a late feature appeared.
    const absent = known && comparer.absent;
    const share = known?.share ?? feature.share ?? 1;
    const valueIn = (values: Values) => values[feature.number] ?? absent;
    return [{ name: feature.name, kind: known ? 'feature' : 'late', feature, comparer, share, valueIn }];
  }

  const own = epoch.features.flatMap((known) => bind(catalog.named(known.name), known));
  const parts: Part[] = [...own];
  const texts = own.flatMap(({ feature }) => (feature.type === 'text' ? [feature.number] : []));
  const joinText = (values: Values) => texts.map((number) => values[number] ?? '').join(' ');
  if (texts.length > 1) {
    const joined = { name: ALL_TEXT, type: 'text', number: -1 } as const;
    // Tables put the same words in different columns, so linking also finds candidates by the words of the whole row.
    const state = epoch.link ? { gramsUpTo: 0 } : textComparison.fit([], 0, joined);
    const share = epoch.link ? 2 * Math.max(...own.map((part) => part.share)) : 0;
    parts.push({ ...made(ALL_TEXT, 'joined', textComparison.bind(state, contextFor(joined)), joinText), share });
  }
  const sets = own.flatMap(({ feature }) => (feature.type === 'set' ? [feature.number] : []));
  if (texts.length > 0 && sets.length > 0 && version > 1 && !epoch.link) {
    const names = epoch.features.flatMap(({ name, state }) => {
      const feature = catalog.named(name);
      return feature?.type === 'text' && isShortText(state) ? [feature.number] : [];
    });
    const comparer = elementComparer(hashText(WORDS_PART) | 0);
    parts.push(made(WORDS_PART, 'joined', comparer, (values) => wordsIn(values, names, sets)));
  }
  if (texts.length > 0) parts.push(made(CODES, 'codes', codeComparer(hashText(CODES) | 0, version), joinText));
  if (evidence) {
    const fields = own.flatMap(({ name }) => fieldOf(name) ?? []);
    const bound = bindFields(
      { ...evidence, fields },
      own.map(({ feature }) => feature),
    );
    for (const [i, { comparer, valueIn }] of bound.entries()) {
      parts.push({ ...made(`${own[i].name}.evidence`, 'field', comparer, valueIn), source: comparer.derive && own[i] });
    }
  }
  if (classes) {
    const read = evidenceReader(classes.features.flatMap((known) => bind(catalog.named(known.name), known)));
    parts.push(made(CLASS_PART, 'class', classComparer(classes.classifier, read), (values) => values));
  }
  // An equal value weighs as much as all the features together, so no point without one can crowd it out.
  const ruleShare = own.reduce((sum, { share }) => sum + share, 0) || 1;
  for (const { feature } of own) {
    const ifNear = feature.type === 'text' ? (feature.ifNear ?? epoch.ifNear) : undefined;
    if (!ifNear) continue;
    const hashesIn = (values: Values) => wordHashes(values[feature.number]);
    const isProse = ['plain', 'title'].includes(fieldOf(feature.name)?.kind ?? 'plain');
    if (!isProse && feature.ifNear === undefined) continue;
    parts.push({ ...made(feature.name, 'rule', nearComparer(feature.name, ifNear), hashesIn), share: ruleShare / 2 });
  }
  for (const feature of catalog.features.filter(hasRule)) {
    const field = fieldOf(feature.name);
    const keyIn = (values: Values) =>
      values[feature.number] === undefined ? undefined : ruleKey(values[feature.number], feature, field);
    parts.push({ ...made(feature.name, 'rule', ruleComparer(feature), keyIn), share: feature.ifSame ? ruleShare : 0 });
  }
  const names = new Set(epoch.features.map(({ name }) => name));
  return [...parts, ...catalog.features.flatMap((feature) => (names.has(feature.name) ? [] : bind(feature)))];
}
