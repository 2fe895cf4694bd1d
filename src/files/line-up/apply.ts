import type { Missing } from '../cells/text.ts';
import { foldName } from '../row.ts';
import { isGap, type Reshape } from '../shapes/survey.ts';
import type { LineUp } from './line-up.ts';

/** Changes a file's rows as its line-up says. */
export function reshapeFor({ renames, joins }: LineUp, missing: Missing): Reshape {
  const newNames = new Map(renames.map(([from, to]) => [foldName(from), to]));
  let [typed, renamed]: (readonly string[])[] = [[], []];
  return (row) => {
    if (row.fault || renames.length + joins.length === 0) return row;
    if (row.names !== typed) {
      typed = row.names;
      renamed = [...typed.map((name) => newNames.get(foldName(name)) ?? name), ...joins.map(([name]) => name)];
    }
    const joined = joins.map(([, parts]) => {
      const values = parts.map((part) => row.values[renamed.indexOf(part)]);
      return values.filter((value) => !isGap(value, missing)).join(' ') || null;
    });
    return { ...row, names: renamed, values: [...row.values, ...joined] };
  };
}

/** As in `given as first_name, and street + city as address`. Empty when nothing changes. */
export function describeLineUp({ renames, joins }: LineUp): string {
  const joined = joins.map(([name, parts]) => `${parts.join(' + ')} as ${name}`);
  return [...renames.map(([from, to]) => `${from} as ${to}`), ...joined].join(', ');
}
