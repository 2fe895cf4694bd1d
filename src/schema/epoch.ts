import type { Epoch, Estimate } from '../engine/engine.ts';
import { builder } from './builder.ts';

const EstimateType = builder.objectRef<Estimate>('Estimate').implement({
  description: 'A share from 0 to 1, with its 90% interval.',
  fields: (t) => ({ value: t.exposeFloat('value'), low: t.exposeFloat('low'), high: t.exposeFloat('high') }),
});

export const EpochType = builder.objectRef<Epoch>('Epoch').implement({
  description: 'What is fitted from the data and then held fixed: bucketing, IDF table, popular-bucket filter, model.',
  fields: (t) => ({
    number: t.exposeInt('number'),
    points: t.exposeInt('points', { description: 'How many points it was fitted on.' }),
    model: t.exposeString('model', { description: 'What scores pairs, such as untrained, mlp, trees or custom.' }),
    auc: t.exposeFloat('auc', {
      nullable: true,
      description: 'Area under the ROC curve on held-out pairs; null while too few pairs are known.',
    }),
    calibrationError: t.exposeFloat('calibrationError', {
      nullable: true,
      description: 'Expected calibration error on held-out pairs; null while too few pairs are known.',
    }),
    precision: t.expose('precision', {
      type: EstimateType,
      nullable: true,
      description: 'The share of the pairs in duplicate groups that are duplicates; null while it cannot be told.',
    }),
    recall: t.expose('recall', {
      type: EstimateType,
      nullable: true,
      description: 'The share of the duplicate pairs that are in one group; null while it cannot be told.',
    }),
    labels: t.exposeString('labels', {
      nullable: true,
      description: 'What a shared label was taken to mean: entity, class or seed. Null when there were no labels.',
    }),
    notes: t.exposeStringList('notes', { description: 'What fitting decided, in sentences for a person.' }),
  }),
});

builder.mutationField('refresh', (t) =>
  t.field({
    type: EpochType,
    description: 'Fits a new epoch on the current points, labels and judgements, and returns once it serves.',
    args: { retrain: t.arg.boolean({ required: true, defaultValue: true }) },
    resolve: (_, options, { engine }) => engine.refresh(options),
  }),
);
