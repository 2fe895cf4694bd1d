// Decides which columns of several files hold the same thing under different names.
import { range } from '../../engine/learners/examples.ts';
import { foldName } from '../row.ts';
import { columnNames, isSpokenFor, type Survey } from '../shapes/survey.ts';
import { likenessOfNames } from './names.ts';
import { type Profile, profileOf, vocabularyOf } from './profile.ts';
import { agreementOf, findTwins } from './twins.ts';

const MOST_ROWS = 5_000;
const LEAST_EVIDENCE = 0.5;
/** With this many twins, their agreement counts half. */
const HALF_SURE = 2;
/** A column is made of others when it holds this much of each, and they together this much of it. */
const LEAST_HELD = 0.65;

/** How the columns of one file change. */
export interface LineUp {
  renames: [from: string, to: string][];
  /** Columns to add, each made of several that another file has as one. The parts go by their new names. */
  joins: [name: string, parts: string[]][];
}

interface File extends LineUp {
  /** By their new names. */
  profiles: Profile[];
  /** Folded, with the new ones. */
  names: Set<string>;
  /** The columns that must keep their names. */
  fixed: Set<string>;
}

function describeFile(survey: Survey): File {
  const rows = survey.rows.slice(0, MOST_ROWS);
  const names = columnNames(survey);
  const features = names.filter((name) => !isSpokenFor(name, { ...survey, features: new Map() }));
  const mapped = survey.options.map?.map(([, to]) => foldName(to)) ?? [];
  return {
    renames: [],
    joins: [],
    profiles: features.flatMap((name) => profileOf(name, rows, survey.missing) ?? []),
    names: new Set(names.map(foldName)),
    fixed: new Set([...mapped, ...survey.features.keys()]),
  };
}

const lackedBy = ({ profiles }: File, { names }: File) => profiles.filter(({ name }) => !names.has(foldName(name)));

/** Columns of `parted` that together make up one of `whole`, as a given name and a surname make up a name. */
function joinParts(parted: File, whole: File, twins: [number, number][]): void {
  for (const { name, cells } of twins.length > HALF_SURE ? lackedBy(whole, parted) : []) {
    const heldOf = (own: string[][]) => agreementOf(own, cells, twins).held;
    const parts = lackedBy(parted, whole).filter(
      (part) => heldOf(part.cells)[0] >= LEAST_HELD && !parted.joins.some(([, used]) => used.includes(part.name)),
    );
    if (parts.length < 2) continue;
    const together = range(parts[0].cells.length).map((row) => parts.flatMap((part) => part.cells[row]));
    const best = Math.max(...parts.map((part) => heldOf(part.cells)[1]));
    if (heldOf(together)[1] < Math.max(LEAST_HELD, best + 0.2)) continue;
    parted.joins.push([name, parts.map((part) => part.name)]);
    parted.names.add(foldName(name));
    parted.profiles = parted.profiles.filter((profile) => !parts.includes(profile));
  }
}

/** Values count most: those of twins, and then those of the whole columns. Kinds and names settle the rest. */
function evidenceFor(ours: Profile, theirs: Profile, shared: number, twins: [number, number][]): number {
  const agreement = agreementOf(ours.cells, theirs.cells, twins);
  const held = (agreement.held[0] + agreement.held[1]) / 2;
  const sureness = agreement.twins / (agreement.twins + HALF_SURE);
  const kinds = ours.holds !== null && ours.holds === theirs.holds ? 0.35 : ours.numeric === theirs.numeric ? 0 : -0.3;
  const vocabulary = (ours.numeric ? 0.25 : 0.6) * shared;
  return sureness * (1.25 * held - 0.25) + vocabulary + kinds + 0.5 * likenessOfNames(ours.name, theirs.name);
}

/** Gives the columns of a later file the names that an earlier one has for them, the surest first. */
function rename(earlier: File, later: File, twins: [number, number][]): void {
  const theirs = lackedBy(later, earlier).filter(({ name }) => !later.fixed.has(foldName(name)));
  const vocabularies = theirs.map(vocabularyOf);
  const choices = lackedBy(earlier, later).flatMap((ours) => {
    const words = [...vocabularyOf(ours)];
    return theirs.map((column, at) => {
      const shared = words.reduce((sum, [word, weight]) => sum + weight * (vocabularies[at].get(word) ?? 0), 0);
      return { column, to: ours.name, evidence: evidenceFor(ours, column, shared, twins) };
    });
  });
  const found = new Map<Profile, string>();
  for (const { column, to, evidence } of choices.sort((a, b) => b.evidence - a.evidence)) {
    if (evidence < LEAST_EVIDENCE || found.has(column) || later.names.has(foldName(to))) continue;
    found.set(column, to);
    later.names.add(foldName(to));
    later.fixed.add(foldName(to));
  }
  for (const column of theirs) {
    const to = found.get(column);
    if (to === undefined) continue;
    later.renames.push([column.name, to]);
    later.names.delete(foldName(column.name));
    column.name = to;
  }
}

/** A line-up for each survey. Columns with one name are lined up already, and so are those that `--map` names. */
export function lineUp(surveys: Survey[]): LineUp[] {
  const layouts = new Set(surveys.map((survey) => columnNames(survey).map(foldName).sort().join('\n')));
  if (layouts.size < 2) return surveys.map(() => ({ renames: [], joins: [] }));
  const files = surveys.map(describeFile);
  for (const [at, later] of files.entries()) {
    for (const earlier of files.slice(0, at)) {
      // A column that an earlier file has under the same name is lined up with that one.
      for (const name of earlier.names) later.fixed.add(name);
    }
    for (const earlier of files.slice(0, at)) {
      if (lackedBy(earlier, later).length === 0 || lackedBy(later, earlier).length === 0) continue;
      const twins = findTwins(earlier.profiles, later.profiles);
      joinParts(earlier, later, twins);
      joinParts(
        later,
        earlier,
        twins.map(([a, b]) => [b, a]),
      );
      rename(earlier, later, twins);
    }
  }
  return files.map(({ renames, joins }) => ({ renames, joins }));
}
