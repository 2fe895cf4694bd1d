import { GraphQLError } from 'graphql';
import { KithError } from '../engine/errors.ts';

const MAX_MESSAGE = 1_000;

/** graphql-js quotes a bad value in full, however long; the place and the cause come after it. */
function shorten(message: string): string {
  if (message.length <= MAX_MESSAGE) return message;
  return `${message.slice(0, MAX_MESSAGE / 2)} … ${message.slice(-MAX_MESSAGE / 2)}`;
}

/**
 * The error as a client may see it, always with `extensions.code`. Whatever is not the client's doing is masked and
 * goes to `onBug`.
 */
export function translateError(error: unknown, onBug: (cause: unknown) => void): GraphQLError {
  const located = error instanceof GraphQLError ? error : undefined;
  const cause = located?.originalError ?? error;
  const restate = (message: string, extensions: Record<string, unknown>) =>
    new GraphQLError(shorten(message), {
      source: located?.source,
      positions: located?.positions,
      path: located?.path,
      extensions,
    });

  if (cause instanceof KithError) {
    return restate(cause.message, { code: cause.code, ...(cause.faults.length > 0 && { faults: cause.faults }) });
  }
  // While a field runs, graphql-js blames a bad argument on a place in the query, and a bad result of ours on none.
  if (located && cause instanceof GraphQLError && (located.path === undefined || cause.nodes !== undefined)) {
    return restate(located.message, { code: 'BAD_USER_INPUT' });
  }
  onBug(cause);
  return restate('internal error; the server log has the cause', { code: 'INTERNAL_SERVER_ERROR' });
}
