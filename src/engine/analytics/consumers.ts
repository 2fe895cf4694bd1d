import type { Config } from '../config.ts';
import type { ClusterKind, DuplicateSurvey, EdgeConsumer } from '../live-graph.ts';
import type { Pacer } from '../threads/pacer.ts';
import type { EdgeRows, Inbox, Note } from './changes/inbox.ts';
import { Communities } from './communities/communities.ts';
import { Duplicates, FAINT } from './duplicates/duplicates.ts';
import { Labels } from './labels/labels.ts';
import { PredictionTable } from './labels/prediction-table.ts';
import { relaxNatively, relaxPlainly } from './labels/relax.ts';
import { ClusterTable } from './tables/cluster-table.ts';
import { NONE, NodeSet } from './tables/columns.ts';
import { EdgeTable } from './tables/edge-table.ts';

/** `native` says whether to use the addon. */
export type GraphSetup = Config['graph'] & Pick<Config, 'link'> & { native: boolean };

/** An edge table, the least score that it keeps, and the consumers that are told of its changes. */
interface Feed {
  edges: EdgeTable;
  least: number;
  consumers: EdgeConsumer<number>[];
}

/**
 * The edge tables and everything that follows from them. In a round, each consumer is told of the changes and works on its
 * own state, while queries go on reading the tables of clusters and predictions; those then change in one go.
 */
export class Consumers {
  readonly edges: EdgeTable;
  readonly duplicateEdges: EdgeTable;
  readonly labels: Labels;
  readonly clusters: Record<ClusterKind, ClusterTable>;
  readonly predictions: PredictionTable;
  readonly #ids: readonly string[];
  readonly #pacer: Pacer;
  readonly #duplicates: Duplicates;
  readonly #communities: Communities;
  readonly #topK: Feed;
  readonly #matches: Feed;
  readonly #kept = new NodeSet();
  #started = false;

  constructor({ k, duplicateThreshold, link, native }: GraphSetup, ids: readonly string[], pacer: Pacer) {
    this.#ids = ids;
    this.#pacer = pacer;
    this.edges = new EdgeTable(k);
    this.duplicateEdges = new EdgeTable(k);
    this.#duplicates = new Duplicates(this.duplicateEdges, ids, duplicateThreshold, pacer, link);
    this.#communities = new Communities(this.edges, pacer);
    this.labels = new Labels(this.edges, native ? relaxNatively : relaxPlainly, pacer);
    this.#topK = { edges: this.edges, least: -Infinity, consumers: [this.#communities, this.labels] };
    this.#matches = { edges: this.duplicateEdges, least: duplicateThreshold * FAINT, consumers: [this.#duplicates] };
    this.clusters = {
      DUPLICATES: new ClusterTable('DUPLICATES', ids),
      COMMUNITIES: new ClusterTable('COMMUNITIES', ids),
    };
    this.predictions = new PredictionTable(this.labels, ids);
  }

  /** Starts a round by emptying the inbox, which must not change meanwhile. It can be read throughout. */
  async absorb(inbox: Inbox): Promise<void> {
    const [bound, pacer] = [this.#ids.length, this.#pacer];
    const consumers = [this.#duplicates, this.#communities, this.labels];
    const tables = [this.edges, this.duplicateEdges];
    for (const part of [...tables, ...consumers, ...Object.values(this.clusters)]) part.grow(bound);
    if (!this.#started) this.#communities.groups.set(this.clusters.COMMUNITIES.groups.subarray(0, bound));
    if (!this.#started && inbox.resumed) this.#communities.resume();
    this.#started = true;
    if (inbox.reset) {
      for (const table of tables) table.clear();
      for (const consumer of consumers) consumer.reset();
    }
    for (let row = 0; row < inbox.nodes.size; row++) {
      this.#duplicates.setSource(inbox.nodes.at(row), inbox.origins[row]);
      this.#restate(this.#topK, inbox.nodes.at(row), inbox.edges, row);
      this.#restate(this.#matches, inbox.nodes.at(row), inbox.duplicateEdges, row);
      if (row % 64 === 63 && pacer.due) await pacer.pause();
    }
    for (const [i, note] of inbox.notes.entries()) {
      this.#note(note);
      if (i % 256 === 255 && pacer.due) await pacer.pause();
    }
    inbox.clear();
  }

  /** Does the round's work, and returns the function that publishes it. */
  async settle(): Promise<() => void> {
    await this.#duplicates.settle();
    await this.#communities.settle();
    await this.labels.settle();
    const publishers = [
      await this.clusters.DUPLICATES.prepare(this.#duplicates, this.#pacer),
      await this.clusters.COMMUNITIES.prepare(this.#communities, this.#pacer),
    ];
    return () => {
      for (const publish of publishers) publish();
      this.predictions.publish();
    };
  }

  surveyDuplicates(first: number): DuplicateSurvey {
    return this.#duplicates.survey(this.clusters.DUPLICATES, first);
  }

  /** Makes a node's edges those of its row, leaving alone the ones that it has already. */
  #restate({ edges, least, consumers }: Feed, source: number, { degrees, targets, scores }: EdgeRows, row: number) {
    const kept = this.#kept;
    const start = row * edges.k;
    const end = start + degrees[row];
    for (let i = start; i < end; i++) {
      const edge = edges.find(source, targets[i]);
      if (edge !== NONE && edges.scores[edge] === scores[i]) kept.add(targets[i]);
    }
    for (let first = source * edges.k, edge = first + edges.degrees[source] - 1; edge >= first; edge--) {
      const target = edges.targets[edge];
      if (kept.has(target)) continue;
      for (const consumer of consumers) consumer.removeEdge(source, target, edges.scores[edge]);
      edges.remove(source, edge);
    }
    for (let i = start; i < end; i++) {
      if (scores[i] < least || !kept.add(targets[i])) continue;
      edges.add(source, targets[i], scores[i]);
      for (const consumer of consumers) consumer.addEdge(source, targets[i], scores[i]);
    }
    kept.clear();
  }

  #note(note: Note): void {
    if (note.kind === 'label') this.labels.setLabel(note.node, note.label);
    else if (note.kind === 'judgement') this.#duplicates.judge(note.a, note.b, note.similar);
    else {
      this.#duplicates.removePoint(note.node);
      this.labels.removePoint(note.node);
    }
  }
}
