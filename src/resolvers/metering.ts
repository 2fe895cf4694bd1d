import {
  defaultFieldResolver,
  GraphQLID,
  type GraphQLSchema,
  GraphQLString,
  getNamedType,
  isObjectType,
} from 'graphql';

/** Counts the text of a result as it is built. */
export interface TextMeter {
  /** False once the result is too large to be sent. */
  admit(characters: number): boolean;
}

function lengthOf(value: unknown): number {
  if (Array.isArray(value)) return value.reduce((sum: number, item) => sum + lengthOf(item), 0);
  return typeof value === 'string' ? value.length : 0;
}

/**
 * Has every field that gives text count it. The other values are small, and the cost limit bounds their number. Once a
 * result is too large it keeps no more text, which is far cheaper than an error for each field that is left.
 */
export function meterText(schema: GraphQLSchema): GraphQLSchema {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || type.name.startsWith('__')) continue;
    for (const field of Object.values(type.getFields())) {
      const leaf = getNamedType(field.type);
      if (leaf !== GraphQLString && leaf !== GraphQLID) continue;
      const resolve = field.resolve ?? defaultFieldResolver;
      field.resolve = (source, args, context: { meter?: TextMeter }, info) => {
        const value = resolve(source, args, context, info);
        if (context.meter?.admit(lengthOf(value)) !== false) return value;
        return Array.isArray(value) ? [] : '';
      };
    }
  }
  return schema;
}
