import type { WriteResult } from '../engine/engine.ts';
import { builder } from './builder.ts';
import { costs, length } from './cost.ts';

const WORK_AN_ENTRY = 10;

export const WriteResultType = builder.objectRef<WriteResult>('WriteResult').implement({
  fields: (t) => ({
    revision: t.expose('revision', { type: 'Revision' }),
    count: t.exposeInt('count'),
  }),
});

/** What the mutations that write a batch have in common. `batch` names the argument that holds it. */
export function batchWrite(batch: string) {
  return { type: WriteResultType, extensions: costs((args) => ({ work: WORK_AN_ENTRY * length(args[batch]) })) };
}
