import type { IncomingMessage } from 'node:http';
import { describe, KithError, refusal } from '../engine/errors.ts';
import { readJson } from './json-reader.ts';
import { HttpRefusal } from './responses.ts';

/** Takes JSON alone, since a web page can send forms and plain text to any server without asking. */
export async function readBody(request: IncomingMessage, read: () => Promise<Buffer>): Promise<object> {
  const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = request.headers;
  if (!/^application\/json\s*(;|$)/i.test(type) || encoding !== 'identity') {
    throw new HttpRefusal(415, 'BAD_USER_INPUT', 'expected an uncompressed body with "Content-Type: application/json"');
  }
  const bytes = await read();
  let body: unknown;
  try {
    body = await readJson(bytes);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new KithError('BAD_USER_INPUT', `the request body is not JSON: ${error.message}`);
  }
  if (typeof body !== 'object' || body === null || Array.isArray(body)) {
    throw new KithError('BAD_USER_INPUT', 'expected the request body to be one JSON object, with a query');
  }
  // Yoga checks the types of the other parameters.
  const { operationName } = body as Record<string, unknown>;
  if (operationName == null || typeof operationName === 'string') return body;
  throw refusal(['operationName'], `expected a string, got ${describe(operationName)}`);
}

export function readQueryString({ url = '' }: IncomingMessage): object {
  const search = new URLSearchParams(url.replace(/^[^?]*/, ''));
  const parameters: Record<string, unknown> = {};
  for (const name of ['query', 'operationName', 'variables', 'extensions']) {
    const text = search.get(name);
    if (!text) continue;
    try {
      parameters[name] = name === 'variables' || name === 'extensions' ? JSON.parse(text) : text;
    } catch (error) {
      throw new KithError('BAD_USER_INPUT', `${name} is not JSON: ${(error as Error).message}`);
    }
  }
  return parameters;
}
