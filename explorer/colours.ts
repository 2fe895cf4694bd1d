import type { Details } from './scene.ts';

export type Colouring = 'community' | 'duplicates' | 'label';

export const NO_GROUP = '#b4bac8';
const PALETTE = '#5b6ee1 #f08c3a #27a98b #e2588f #9b6ad8 #e0b422 #35a6d9 #7fae3a #d9534f #a5754f #3f7f8c #c76fc9'.split(
  ' ',
);

/** The label, or the id of the cluster, that a point is coloured by. */
export function groupOf(details: Details, colouring: Colouring): string | undefined {
  if (colouring === 'label') return details.label ?? details.predictions?.[0]?.label;
  return details[colouring]?.id;
}

/** A group keeps its colour while it is on screen, and a new one takes the colour that is used least. */
export class Colours {
  readonly #assigned = new Map<string, string>();

  assign(groups: string[]): ReadonlyMap<string, string> {
    const wanted = new Set(groups);
    for (const group of this.#assigned.keys()) if (!wanted.has(group)) this.#assigned.delete(group);
    for (const group of wanted) {
      if (this.#assigned.has(group)) continue;
      const taken = [...this.#assigned.values()];
      const uses = PALETTE.map((colour) => taken.filter((other) => other === colour).length);
      this.#assigned.set(group, PALETTE[uses.indexOf(Math.min(...uses))]);
    }
    return this.#assigned;
  }
}
