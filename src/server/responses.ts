import type { ServerResponse } from 'node:http';
import type { GraphQLError } from 'graphql';
import { type ErrorCode, KithError } from '../engine/errors.ts';

const statuses: Record<ErrorCode, number> = {
  BAD_USER_INPUT: 400,
  LIMIT_EXCEEDED: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  UNAVAILABLE: 503,
};

/** A refusal for which HTTP has a more exact status than its code gives. */
export class HttpRefusal extends KithError {
  readonly status: number;
  readonly headers: Record<string, string>;

  constructor(status: number, code: ErrorCode, message: string, headers: Record<string, string> = {}) {
    super(code, message);
    this.status = status;
    this.headers = headers;
  }
}

/** How HTTP says an error: `cause` as it was thrown, `reported` as the client sees it. */
export function httpFormOf(
  reported: GraphQLError,
  cause?: unknown,
): { status: number; headers: Record<string, string> } {
  if (cause instanceof HttpRefusal) return { status: cause.status, headers: cause.headers };
  const status = statuses[reported.extensions.code as ErrorCode] ?? 500;
  return { status, headers: status === 401 ? { 'www-authenticate': 'Bearer' } : {} };
}

export function sendJson(response: ServerResponse, status: number, body: unknown, headers = {}): void {
  const text = JSON.stringify(body);
  response.writeHead(status, {
    ...headers,
    'content-type': 'application/json; charset=utf-8',
    'content-length': Buffer.byteLength(text),
  });
  response.end(text);
}
