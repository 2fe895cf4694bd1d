// A client whose variables and results are typed by the documents that `npm run codegen` makes of operations.graphql.
import type { TypedDocumentNode } from '@graphql-typed-document-node/core';
import { print } from 'graphql';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';

function dataOf<Data>({ data, errors }: { data?: Data | null; errors?: readonly { message: string }[] }): Data {
  if (errors || !data) throw new Error(errors?.[0].message);
  return data;
}

export function connect(url: string) {
  const socket = createClient({ url: url.replace('http', 'ws'), webSocketImpl: WebSocket });
  return {
    /** A query or a mutation, over HTTP. */
    async request<Data, Variables>(document: TypedDocumentNode<Data, Variables>, variables: Variables): Promise<Data> {
      const body = JSON.stringify({ query: print(document), variables });
      const response = await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
      return dataOf((await response.json()) as { data?: Data });
    },

    /** A subscription, over a WebSocket. Leaving the loop ends it. */
    async *subscribe<Data, Variables extends Record<string, unknown>>(
      document: TypedDocumentNode<Data, Variables>,
      variables: Variables,
    ): AsyncGenerator<Data> {
      for await (const result of socket.iterate<Data>({ query: print(document), variables })) yield dataOf(result);
    },

    [Symbol.asyncDispose]: async () => socket.dispose(),
  };
}
