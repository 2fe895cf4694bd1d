import type { ObjectRef } from '@pothos/core';
import type { Connection, PageInfo } from '../resolvers/pages.ts';
import { builder } from './builder.ts';

type Types = typeof builder.$inferSchemaTypes;

const PageInfoType = builder.objectRef<PageInfo>('PageInfo').implement({
  fields: (t) => ({
    hasNextPage: t.exposeBoolean('hasNextPage'),
    hasPreviousPage: t.exposeBoolean('hasPreviousPage'),
    startCursor: t.exposeString('startCursor', { nullable: true }),
    endCursor: t.exposeString('endCursor', { nullable: true }),
  }),
});

export const pageArguments = builder.args((t) => ({
  first: t.int({ required: true, defaultValue: 100 }),
  after: t.string(),
}));

/** The Relay connection and edge types of a node type. */
export function connectionOf<Node>(NodeType: ObjectRef<Types, Node>): ObjectRef<Types, Connection<Node>> {
  // Pothos cannot work out a field's shape from a type parameter.
  const type = NodeType as ObjectRef<Types, unknown>;
  const EdgeType = builder.objectRef<{ node: unknown; page: Connection<unknown> }>(`${type.name}Edge`).implement({
    fields: (t) => ({
      cursor: t.string({ resolve: ({ node, page }) => page.cursorOf(node) }),
      node: t.field({ type, resolve: ({ node }) => node }),
    }),
  });
  return builder.objectRef<Connection<unknown>>(`${type.name}Connection`).implement({
    fields: (t) => ({
      edges: t.field({ type: [EdgeType], resolve: (page) => page.nodes.map((node) => ({ node, page })) }),
      nodes: t.field({ type: [type], resolve: (page) => page.nodes }),
      pageInfo: t.expose('pageInfo', { type: PageInfoType }),
    }),
  }) as ObjectRef<Types, Connection<Node>>;
}
