// Checks of a caller's options, for the library, where no schema has looked at them.
import { describe, type Path, refusal, suggest } from '../errors.ts';
import { isFeatures } from './record-writer.ts';

export function checkScore(value: unknown, name: string): number {
  if (typeof value === 'number' && value >= 0 && value <= 1) return value;
  throw refusal([name], `expected a number from 0 to 1, got ${describe(value)}`);
}

export function checkFlag(value: unknown, name: string): boolean {
  if (typeof value === 'boolean') return value;
  throw refusal([name], `expected true or false, got ${describe(value)}`);
}

/** Refuses a key that would otherwise be passed over in silence. Options that are left out altogether pass. */
export function checkKeys<Options extends object>(
  options: Options | null | undefined,
  known: readonly (keyof Options & string)[],
  path: Path = [],
): void {
  if (options == null) return;
  if (!isFeatures(options)) throw refusal(path, `expected an object, got ${describe(options)}`);
  const unknown = Object.keys(options).find((key) => !(known as readonly string[]).includes(key));
  if (unknown !== undefined) throw refusal(path, `unknown key ${describe(unknown)}${suggest(unknown, known)}`);
}
