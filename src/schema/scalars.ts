import { GraphQLError, valueFromASTUntyped } from 'graphql';
import type { Features } from '../engine/engine.ts';
import { describe } from '../engine/errors.ts';
import { builder } from './builder.ts';

function toFeatures(value: unknown): Features {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Features;
  throw new GraphQLError(`Features: expected an object from feature name to value, got ${describe(value)}`);
}

builder.scalarType('Features', {
  description:
    'A JSON object from feature name to value. A vector is a list of numbers or base64 of little-endian float32.',
  serialize: (features) => features,
  parseValue: toFeatures,
  // Without a prototype, a variable named $constructor that was not given is undefined like any other.
  parseLiteral: (node, variables) =>
    toFeatures(valueFromASTUntyped(node, Object.assign(Object.create(null), variables))),
});

builder.scalarType('Revision', {
  description: 'Counts acknowledged writes and epoch changes. A whole JSON number below 2^53.',
  serialize: (revision) => revision,
});
