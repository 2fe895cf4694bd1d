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
    since: t.string({ description: 'As min, for an ISO 8601 time. With no zone it is in UTC.' }),
    until: t.string({ description: 'As max, for an ISO 8601 time. A date alone is its first moment.' }),
    words: t.string({ description: 'The value has all of these words, in any order and case.' }),
  }),
});
