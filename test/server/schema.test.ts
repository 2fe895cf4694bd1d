import { readFileSync } from 'node:fs';
import { buildSchema, findBreakingChanges, findDangerousChanges, isObjectType, printSchema, printType } from 'graphql';
import { expect, test } from 'vitest';
import { schema } from '../../src/schema/schema.ts';

const printed = buildSchema(readFileSync(new URL('../../schema.graphql', import.meta.url), 'utf8'));
const contractFile = new URL('../fixtures/released-schema.graphql', import.meta.url);

test('schema.graphql is the schema that is served', () => {
  expect(printSchema(printed)).toBe(printSchema(schema));
});

test('schema.graphql keeps every name, type and default of the released schema', () => {
  const contract = buildSchema(readFileSync(contractFile, 'utf8'));
  expect(findBreakingChanges(contract, printed)).toEqual([]);
  const isNewCondition = (description) => /^An optional field \w+ on input type Condition was added/.test(description);
  const dangerous = findDangerousChanges(contract, printed).filter(({ description }) => !isNewCondition(description));
  expect(dangerous.filter(({ type }) => type !== 'OPTIONAL_ARG_ADDED')).toEqual([]);
  expect(printType(printed.getType('PointRef'))).toContain('@oneOf');

  // A field that became non-null, or an input that became optional, breaks no client but is still a change of type.
  const typesOf = (from) =>
    Object.values(from.getTypeMap()).flatMap((type) =>
      Object.values(type.getFields?.() ?? {}).flatMap((field) => [
        `${type}.${field.name}: ${field.type}`,
        ...(isObjectType(type) ? field.args.map((arg) => `${type}.${field.name}(${arg.name}: ${arg.type})`) : []),
      ]),
    );
  expect(typesOf(printed)).toEqual(expect.arrayContaining(typesOf(contract)));
});
