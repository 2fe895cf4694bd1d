import { type ContentModel, openContent } from './content.ts';
import type { Evidence } from './evidence.ts';
import { type LinkTable, linkChannels, readLinks } from './links.ts';
import { type Regression, type Row, regress } from './regression.ts';

/** Separate guesses at a point's class. A content model is null when no labelled point had what it reads. */
export interface Voters {
  classes: number;
  content: (ContentModel | null)[];
  links: LinkTable[];
}

/** Plain data, stored with the epoch: the voters, and the regression that weighs their votes. */
export interface Classifier extends Voters {
  stack: Regression;
}

/** A function that gives a point's votes as inputs for the stack, valid until its next call, or null if none votes. */
export function openVoters({ classes, content, links }: Voters): (evidence: Evidence) => Row | null {
  const guessers = content.map((model) => model && openContent(model));
  const means = new Float64Array(linkChannels * classes);
  const floor = 0.1 / classes;
  const votes = new Float32Array((content.length + links.length * linkChannels) * classes);
  return (evidence) => {
    const row: Row = { indices: [], values: [], votes: votes.fill(0) };
    let heard = false;
    const cast = (run: number, probabilities: Float64Array) => {
      heard = true;
      for (let at = 0; at < probabilities.length; at++) {
        // Kept small, so that the stack's two kinds of input are on one scale and its fit converges quickly.
        if (probabilities[at] > 0) votes[run * classes + at] = Math.log(1 + probabilities[at] / floor) / 4;
        if (probabilities[at] < 0.02) continue;
        row.indices.push(run * classes + at);
        row.values.push(Math.sqrt(probabilities[at]));
      }
    };
    for (const [run, guess] of guessers.entries()) {
      const probabilities = guess?.(evidence);
      if (probabilities) cast(run, probabilities);
    }
    for (const [index, table] of links.entries()) {
      if (readLinks(table, evidence.links[index], classes, means)) cast(content.length + index * linkChannels, means);
    }
    return heard ? row : null;
  };
}

/** A function that gives a point's class probabilities, valid until its next call, or null if it has nothing to read. */
export function openClassifier(classifier: Classifier): (evidence: Evidence) => Float64Array | null {
  const vote = openVoters(classifier);
  const probabilities = new Float64Array(classifier.classes);
  return (evidence) => {
    const row = vote(evidence);
    return row && regress(classifier.stack, row, probabilities);
  };
}
