import type { TypedDocumentNode } from '@graphql-typed-document-node/core';
import { type GraphQLFormattedError, print } from 'graphql';
import { createClient } from 'graphql-ws';
import { h } from './dom.ts';
import { askForToken, savedToken } from './token.ts';

const endpoint = new URL('graphql', location.href);

const authorization = (token = savedToken()): Record<string, string> =>
  token ? { authorization: `Bearer ${token}` } : {};

export class ApiError extends Error {
  readonly code: unknown;

  constructor({ message, extensions }: GraphQLFormattedError) {
    super(message);
    this.code = extensions?.code;
  }
}

/** Asks for the token, and tries again, for as long as the server wants one. */
export async function request<Data, Variables>(
  document: TypedDocumentNode<Data, Variables>,
  variables: Variables,
): Promise<Data> {
  for (;;) {
    const token = savedToken();
    const { data, errors } = await fetch(endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...authorization(token) },
      body: JSON.stringify({ query: print(document), variables }),
    })
      .then((response) => response.json())
      .catch(() => {
        throw new Error('The server cannot be reached. Check that kith serve is running.');
      });
    if (!errors) return data;
    const error = new ApiError(errors[0]);
    if (error.code !== 'UNAUTHENTICATED') throw error;
    if (token === savedToken()) await askForToken(token ? 'The server refused that token.' : undefined);
  }
}

async function get(path: string): Promise<Response> {
  const response = await fetch(new URL(path, location.href), { headers: authorization() });
  if (!response.ok) throw new ApiError((await response.json()).errors[0]);
  return response;
}

/** The names of the files that the server offers. */
export async function listDownloads(): Promise<string[]> {
  return (await get('downloads')).json();
}

/** A plain link could not carry the token. */
export async function download(name: string): Promise<void> {
  const href = URL.createObjectURL(await (await get(`downloads/${name}`)).blob());
  h('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// After a lost connection the client opens every subscription again, and each starts with its whole state.
const sockets = createClient({
  url: endpoint.href.replace(/^http/, 'ws'),
  connectionParams: () => authorization(),
  lazyCloseTimeout: 10_000,
  retryAttempts: Infinity,
  shouldRetry: () => true,
  retryWait: (retries) => new Promise((resolve) => setTimeout(resolve, Math.min(250 * 2 ** retries, 3_000))),
});

/** Returns the means to stop. */
export function subscribe<Data, Variables extends Record<string, unknown>>(
  document: TypedDocumentNode<Data, Variables>,
  variables: Variables,
  onData: (data: Data) => void,
  onError: (error: Error) => void,
): () => void {
  return sockets.subscribe<Data>(
    { query: print(document), variables },
    {
      next: ({ data, errors }) => (errors ? onError(new ApiError(errors[0])) : onData(data as Data)),
      error: (error) =>
        onError(Array.isArray(error) ? new ApiError(error[0]) : new Error('Live updates stopped. Reload the page.')),
      complete() {},
    },
  );
}
