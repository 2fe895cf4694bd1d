import { request } from '../api.ts';
import { JudgeManyDocument, JudgementsDocument, MembersDocument, SettledDocument } from '../generated/operations.ts';
import type { Row } from './sheet.ts';

type Judgement = { a: string; b: string; similar: boolean | null };

const MOST_MEMBERS = 1_000;

const keyOf = (a: string, b: string) => JSON.stringify([a, b].sort());

async function groupOf({ id, cluster }: Row): Promise<string[]> {
  const found = cluster && (await request(MembersDocument, { id: cluster.id, first: MOST_MEMBERS })).cluster;
  return [...new Set([id, ...(found?.members.nodes.map((node) => node.id) ?? [])])];
}

/** The graph's judgements, and the ones that each click on a group stands for. A change resolves once groups show it. */
export class Verdicts {
  #known = new Map<string, Judgement>();
  /** For each change, the judgements that put it back. */
  readonly #history: Judgement[][] = [];

  get size(): number {
    return this.#known.size;
  }

  get canUndo(): boolean {
    return this.#history.length > 0;
  }

  of(a: string, b: string): boolean | null {
    return this.#known.get(keyOf(a, b))?.similar ?? null;
  }

  async load(): Promise<void> {
    const known = new Map<string, Judgement>();
    for (let [after, more] = [null as string | null, true]; more; ) {
      const { nodes, pageInfo } = (await request(JudgementsDocument, { after })).judgements;
      for (const pair of nodes) known.set(keyOf(pair.a, pair.b), pair);
      [after, more] = [pageInfo.endCursor, pageInfo.hasNextPage];
    }
    this.#known = known;
  }

  async takeOut(row: Row): Promise<void> {
    const [, ...others] = await groupOf(row);
    await this.#change(others.map((b) => ({ a: row.id, b, similar: false })));
  }

  /** Also withdraws whatever holds the two rows' groups apart. */
  async join(a: Row, b: Row): Promise<void> {
    const [ours, theirs] = (await Promise.all([a, b].map(groupOf))).map((ids) => new Set(ids));
    const between = (x: string, y: string) => ours.has(x) && theirs.has(y) && keyOf(x, y) !== keyOf(a.id, b.id);
    const apart = [...this.#known.values()].filter(
      (pair) => !pair.similar && (between(pair.a, pair.b) || between(pair.b, pair.a)),
    );
    await this.#change([...apart.map((pair) => ({ ...pair, similar: null })), { a: a.id, b: b.id, similar: true }]);
  }

  separate(a: Row, b: Row): Promise<void> {
    return this.#change([{ a: a.id, b: b.id, similar: false }]);
  }

  /** Says that the members are one thing, and that the rows near them are not it. */
  confirm([first, ...others]: Row[], nearby: Row[]): Promise<void> {
    const apart = nearby.flatMap((row) =>
      [first, ...others].map((member) => ({ a: member.id, b: row.id, similar: false })),
    );
    return this.#change([...others.map(({ id }) => ({ a: first.id, b: id, similar: true })), ...apart]);
  }

  async undo(): Promise<void> {
    const last = this.#history.at(-1);
    if (!last) return;
    await this.#write(last);
    this.#history.pop();
  }

  async #change(pairs: Judgement[]): Promise<void> {
    const before = pairs.map(({ a, b }) => ({ a, b, similar: this.of(a, b) }));
    await this.#write(pairs);
    this.#history.push(before);
  }

  async #write(pairs: Judgement[]): Promise<void> {
    await request(JudgeManyDocument, { pairs });
    await request(SettledDocument, {});
  }
}
