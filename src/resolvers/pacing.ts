import {
  defaultFieldResolver,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isListType,
  isObjectType,
} from 'graphql';
import { Pacer } from '../engine/threads/pacer.ts';

/** Spreads the building of one large result over many turns of the event loop. */
export class Turns {
  readonly #pacer = new Pacer();
  #waiting: (() => void)[] = [];
  #releasing = false;

  /** The same list, in a form that makes the executor put off whatever does not fit in this turn. */
  pace(list: unknown): unknown {
    if (!Array.isArray(list) || list.length === 0) return list;
    return this.#pacer.due ? this.#later(this.#items(list)) : this.#items(list);
  }

  // The executor completes each item before it asks for the next, so the clock sees the work that the items cause.
  *#items(list: unknown[]): Iterable<unknown> {
    for (const item of list) {
      if (Array.isArray(item)) yield this.pace(item);
      else yield this.#pacer.due ? this.#later(item) : item;
    }
  }

  #later(value: unknown): Promise<unknown> {
    return new Promise((resolve) => {
      this.#waiting.push(() => resolve(value));
      if (!this.#releasing) void this.#release();
    });
  }

  async #release(): Promise<void> {
    this.#releasing = true;
    while (this.#waiting.length > 0) {
      const waiting = this.#waiting;
      this.#waiting = [];
      for (const resume of waiting) {
        if (this.#pacer.due) await this.#pacer.pause();
        resume();
        await null;
      }
    }
    this.#releasing = false;
  }
}

/** Makes every field that gives a list of objects take turns, in the results that have them. */
export function paceLists(schema: GraphQLSchema): GraphQLSchema {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || type.name.startsWith('__')) continue;
    for (const field of Object.values(type.getFields())) {
      if (!isListType(getNullableType(field.type)) || !isObjectType(getNamedType(field.type))) continue;
      const resolve = field.resolve ?? defaultFieldResolver;
      field.resolve = (source, args, context: { turns: Turns | null }, info) => {
        const list = resolve(source, args, context, info);
        const { turns } = context;
        if (!turns) return list;
        return list instanceof Promise ? list.then((items) => turns.pace(items)) : turns.pace(list);
      };
    }
  }
  return schema;
}
