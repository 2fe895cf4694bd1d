import type { Draft, EpochData } from '../epoch/epoch-data.ts';
import { boostsFor, fitMatching, type Matching } from './matching/fit.ts';
import { LabelFreeModel } from './matching/label-free-model.ts';
import type { Workbench } from './workbench.ts';

/** Below this many points there is too little to tell a rare value from a common one. */
export const FEWEST_POINTS = 10;

/** The untrained model, and what goes with it. */
export interface LabelFree {
  /** The draft with the rarities and the weights that the model needs. */
  epoch: EpochData;
  /** It compares points as that epoch does. */
  bench: Workbench;
  model: LabelFreeModel;
  /** What to multiply each part's share by. Null when none should move. */
  boosts: number[] | null;
  matching: Matching;
}

/** A feature whose common values fill the candidates, such as a brand, is turned down. */
const relieveCrowding = (share: number) => (share > 0.5 ? 1 / 4 : share > 0.25 ? 1 / 2 : 1);

function chooseBoosts({ parts, corpus }: Workbench, { guides, crowding }: Matching): number[] | null {
  if (crowding.length < 2 || !corpus.config.embedding.normalize) return null;
  const wanted = guides ? boostsFor(guides) : crowding.map(relieveCrowding);
  const boosts = parts.map(({ feature }, index) => (feature && feature.share === undefined ? wanted[index] : 1));
  return new Set(boosts.slice(0, crowding.length)).size > 1 ? boosts : null;
}

/** Fits the model that needs no labels. It takes the judgements into account, if there are any. */
export function fitLabelFree(indexed: Workbench, draft: Draft): LabelFree {
  const matching = fitMatching(indexed, draft);
  const epoch = { ...draft, evidence: matching.evidence, matchWeights: matching.plain };
  const bench = indexed.under(epoch);
  const model = new LabelFreeModel(matching.weights, bench.generation.pairs.levelColumns);
  return { epoch, bench, model, boosts: chooseBoosts(bench, matching), matching };
}
