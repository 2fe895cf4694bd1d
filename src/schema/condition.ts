import { builder } from './builder.ts';

export const ConditionInput = builder.inputType('Condition', {
  description:
    'A list matches if any element does. Numbers and booleans match their JSON spelling. ' +
    'A missing value or an object passes only noneOf.',
  fields: (t) => ({
    feature: t.string({ required: true }),
    anyOf: t.stringList(),
    noneOf: t.stringList(),
    min: t.float({ description: 'Inclusive. Times compare as milliseconds since 1970.' }),
    max: t.float(),
  }),
});
