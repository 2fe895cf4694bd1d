import { distance } from 'fastest-levenshtein';

export type ErrorCode =
  'BAD_USER_INPUT' | 'NOT_FOUND' | 'LIMIT_EXCEEDED' | 'UNAUTHENTICATED' | 'FORBIDDEN' | 'UNAVAILABLE';

export type Path = readonly (string | number)[];

/** One thing wrong with a request, and where it is. */
export interface Fault {
  path: Path;
  reason: string;
}

/** A refusal that the caller can act on. Any other error is a bug in Kith. */
export class KithError extends Error {
  override readonly name = 'KithError';
  readonly code: ErrorCode;
  /** For a refused batch, the first fault of each bad entry. The message gives the first of these. */
  readonly faults: readonly Fault[];

  constructor(code: ErrorCode, message: string, faults: readonly Fault[] = []) {
    super(message);
    this.code = code;
    this.faults = faults;
  }
}

export function formatPath(path: Path): string {
  return path.map((step, i) => (typeof step === 'number' ? `[${step}]` : i === 0 ? step : `.${step}`)).join('');
}

export function refusal(path: Path, reason: string, code: ErrorCode = 'BAD_USER_INPUT'): KithError {
  return new KithError(code, path.length > 0 ? `${formatPath(path)}: ${reason}` : reason, [{ path, reason }]);
}

/** A short spelling of a value for the "got …" half of a message. */
export function describe(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === 'object' && value !== null) return 'an object';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
}

/** A clause naming the nearest of the known names, to end a message with. Empty when there are none. */
export function suggest(name: string, known: Iterable<string>): string {
  const typed = name.slice(0, 100).toLowerCase();
  let best: string | undefined;
  let least = Infinity;
  for (const option of known) {
    const edits = distance(typed, option.toLowerCase());
    if (edits < least) [best, least] = [option, edits];
  }
  return best === undefined ? '' : `; did you mean ${JSON.stringify(best)}?`;
}

/** Whether the request failed for a cause that may pass, such as a lost node or an engine that is closing. */
export const isUnavailable = (error: unknown): error is KithError =>
  error instanceof KithError && error.code === 'UNAVAILABLE';
