import type { IncomingMessage } from 'node:http';
import { KithError } from '../engine/errors.ts';
import { readJson } from './json-reader.ts';
import { HttpRefusal } from './responses.ts';
import { type Limits, overLimit } from './settings.ts';

function readBytes(request: IncomingMessage, limits: Limits): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    const refuse = () => {
      const { code, message } = overLimit(limits, 'bodyBytes', 'the request body has too many bytes');
      reject(new HttpRefusal(413, code, message));
    };
    if (Number(request.headers['content-length']) > limits.bodyBytes) return refuse();
    // The rest of a refused body is read and dropped, because many clients read no answer until they have sent it all.
    request.on('data', (chunk: Buffer) => {
      if (length > limits.bodyBytes) return;
      length += chunk.length;
      chunks.push(chunk);
      if (length <= limits.bodyBytes) return;
      chunks.length = 0;
      refuse();
    });
    request.on('end', () => resolve(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks.splice(0))));
    request.on('error', () => reject(new KithError('BAD_USER_INPUT', 'the request ended before its body did')));
  });
}

/** Takes JSON alone, since a web page can send forms and plain text to any server without asking. */
export async function readBody(request: IncomingMessage, limits: Limits): Promise<object> {
  const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = request.headers;
  if (!/^application\/json\s*(;|$)/i.test(type) || encoding !== 'identity') {
    throw new HttpRefusal(415, 'BAD_USER_INPUT', 'expected an uncompressed body with "Content-Type: application/json"');
  }
  const bytes = await readBytes(request, limits);
  let body: unknown;
  try {
    body = await readJson(bytes);
  } catch (error) {
    throw new KithError('BAD_USER_INPUT', `the request body is not JSON: ${(error as Error).message}`);
  }
  if (typeof body === 'object' && body !== null && !Array.isArray(body)) return body;
  throw new KithError('BAD_USER_INPUT', 'expected the request body to be one JSON object, with a query');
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
