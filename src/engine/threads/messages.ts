import { type ErrorCode, type Fault, KithError } from '../errors.ts';

export interface Call {
  id: number;
  method: string;
  args: unknown[];
}

/** Copying an error between threads drops its class and fields, so those of a KithError travel beside it. */
type SentError = { code: ErrorCode; message: string; faults: readonly Fault[] } | { bug: unknown };

export type Reply = { id: number; result: unknown } | { id: number; error: SentError } | { event: unknown };

export function sendableError(error: unknown): SentError {
  return error instanceof KithError
    ? { code: error.code, message: error.message, faults: error.faults }
    : { bug: error };
}

export function reviveError(sent: SentError): Error {
  if ('code' in sent) return new KithError(sent.code, sent.message, sent.faults);
  return sent.bug instanceof Error ? sent.bug : new Error(String(sent.bug));
}
