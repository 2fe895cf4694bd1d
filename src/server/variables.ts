import {
  GraphQLID,
  GraphQLInputObjectType,
  type GraphQLInputType,
  GraphQLList,
  GraphQLNonNull,
  type OperationDefinitionNode,
  typeFromAST,
  valueFromAST,
} from 'graphql';
import { describe, refusal, suggest } from '../engine/errors.ts';
import { schema } from '../schema/schema.ts';

/** How many full batches the lists of one operation's variables may add up to. */
const BATCHES = 4;

/**
 * Refuses what graphql-js would take too long over, or would let through wrongly: overlong lists, unknown fields, and
 * ids that lost digits as JSON numbers. Returns the variables with their defaults, not yet coerced.
 */
export function screenVariables(
  operation: OperationDefinitionNode,
  given: Record<string, unknown>,
  batch: number,
): Record<string, unknown> {
  const path: (string | number)[] = [];
  let entries = 0;

  function screenAt(step: string | number, value: unknown, type: GraphQLInputType): void {
    path.push(step);
    if (value != null) screen(value, type instanceof GraphQLNonNull ? type.ofType : type);
    path.pop();
  }

  function screen(value: unknown, type: GraphQLInputType): void {
    if (type instanceof GraphQLList) {
      const list = Array.isArray(value) ? value : [value];
      entries += list.length;
      if (list.length > batch) {
        throw refusal(path, `expected at most ${batch} entries (limits.batch), got ${list.length}`, 'LIMIT_EXCEEDED');
      }
      if (entries > BATCHES * batch) {
        throw refusal(path, `expected at most ${BATCHES * batch} entries in all lists together`, 'LIMIT_EXCEEDED');
      }
      for (let i = 0; i < list.length; i++) screenAt(i, list[i], type.ofType);
    } else if (type instanceof GraphQLInputObjectType && typeof value === 'object' && !Array.isArray(value)) {
      const fields = type.getFields();
      const object = value as Record<string, unknown>;
      for (const name in object) {
        if (!fields[name]) throw refusal(path, `unknown field ${describe(name)}${suggest(name, Object.keys(fields))}`);
        screenAt(name, object[name], fields[name].type);
      }
    } else if (type === GraphQLID && typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
      throw refusal(path, 'this number is too large for JSON to carry exactly; send the id as a string');
    }
  }

  const variables: Record<string, unknown> = Object.create(null);
  for (const { variable, type: typeNode, defaultValue } of operation.variableDefinitions ?? []) {
    const name = variable.name.value;
    const type = typeFromAST(schema, typeNode) as GraphQLInputType;
    if (Object.hasOwn(given, name)) variables[name] = given[name];
    else if (defaultValue) variables[name] = valueFromAST(defaultValue, type);
    screenAt(name, variables[name], type);
  }
  return variables;
}
