import SchemaBuilder from '@pothos/core';
import RelayPlugin from '@pothos/plugin-relay';
import type { Features } from '../engine/engine.ts';
import type { Context } from '../resolvers/context.ts';

export const builder = new SchemaBuilder<{
  Context: Context;
  DefaultFieldNullability: false;
  Scalars: {
    ID: { Input: string; Output: string };
    Features: { Input: Features; Output: Features };
    Revision: { Input: number; Output: number };
  };
}>({
  defaultFieldNullability: false,
  plugins: [RelayPlugin],
  relay: { nodesOnConnection: true, nodeQueryOptions: false, nodesQueryOptions: false },
});

/** Pages go forward only, so a connection takes two of Relay's four arguments. */
export const pageArguments = builder.args((t) => ({
  first: t.int({ required: true, defaultValue: 100 }),
  after: t.string(),
}));

builder.queryType({});

builder.mutationType({
  description:
    'Each mutation is all or nothing. Once it returns it is durable, and neighbors sees it.\n' +
    'A retry with a recent requestId gets the first result and is not applied again.',
});

builder.subscriptionType({
  description: 'A slow reader gets merged events: revisions may be skipped, but the folded state is exact.',
});
