// The thread that holds a sample of the cluster's points for one task of the engine's fitter.
import type { Edge, Judgement, Progress, TrainingMatrix } from '../../engine/engine.ts';
import type { SharedCorpus } from '../../engine/epoch/corpus.ts';
import type { EpochData } from '../../engine/epoch/epoch-data.ts';
import { createService as createFitter, type FitRequest, type Fitter } from '../../engine/epoch/fitter.ts';
import { createGeneration, Generation, type SharedGeneration } from '../../engine/epoch/generation.ts';
import { Points } from '../../engine/points/points.ts';
import { type CreateService, closedError } from '../../engine/threads/thread.ts';
import { fromParcel, type Parcel } from '../records.ts';

export interface SampleSetup extends Pick<SharedCorpus, 'config' | 'kernel' | 'features' | 'size'> {
  judgements: Judgement[];
  /** Set to 1 to call the work off. */
  cancelled: Int32Array;
}

export interface SampleFitter {
  /** Points that it has already are passed over. */
  add(parcel: Parcel): void;
  fit(request: FitRequest): Promise<EpochData>;
  uncertainPairs(serving: EpochData, first: number): Promise<Edge[]>;
  trainingMatrix(serving: EpochData): Promise<TrainingMatrix>;
}

export const createService: CreateService<SampleFitter, SampleSetup, Progress> = (setup, emit) => {
  const { cancelled, judgements: judged, ...about } = setup;
  const points = new Points();

  async function openFitter(): Promise<Fitter> {
    const moment = { revision: 0, slots: points.slots };
    const slots = points.table.visibleSlots(moment).filter((slot) => points.labels.at(slot) !== null);
    const labelled = { slots, labels: Array.from(slots, (slot) => points.labels.at(slot) as string) };
    const judgements = judged.map(({ a, b, similar }) => ({
      a: points.ids.find(a, 0),
      b: points.ids.find(b, 0),
      similar,
    }));
    return createFitter(
      { corpus: { ...about, table: points.table.shared, moment, labelled, judgements }, cancelled },
      emit,
    );
  }

  async function study<Result>(epoch: EpochData, task: (fitter: Fitter, serving: SharedGeneration) => Promise<Result>) {
    const generation = new Generation(createGeneration(1, epoch, about.kernel), points.table, about.features);
    try {
      for (let slot = 0; slot < points.slots && Atomics.load(cancelled, 0) === 0; slot++) generation.add(slot);
      if (Atomics.load(cancelled, 0) === 1) throw closedError();
      return await task(await openFitter(), generation.shared);
    } finally {
      generation.index.destroy();
    }
  }

  return {
    add(parcel) {
      for (const { id, record, label } of fromParcel(parcel)) {
        if (points.ids.find(id, 0) < 0) points.labels.set(points.add(id, record, 0, 0), label);
      }
    },
    fit: async (request) => (await openFitter()).fit(request),
    uncertainPairs: (epoch, first) => study(epoch, (fitter, serving) => fitter.uncertainPairs(serving, first)),
    trainingMatrix: (epoch) => study(epoch, (fitter, serving) => fitter.trainingMatrix(serving)),
  };
};
