import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  GraphQLError,
  Kind,
  parse,
  type SelectionSetNode,
  TokenKind,
  validate,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import { KithError } from '../engine/errors.ts';
import { schema } from '../schema/schema.ts';
import { type Limits, overLimit } from './settings.ts';

const CACHED_CHARACTERS = 500_000;
const MAX_COMPARISONS = 50_000;
/** The fields whose resolvers look at the features of a point. For other documents, the engine leaves those out. */
const FEATURE_READERS = new Set(['features', 'explanation', 'record']);

export interface Document {
  ast: DocumentNode;
  fragments: Map<string, FragmentDefinitionNode>;
  errors: readonly GraphQLError[];
  /** Whether any of its fields needs the features of a point. */
  readsFeatures: boolean;
}

/** The length of a field's arguments in the query text. */
export function argumentLength({ arguments: list = [] }: FieldNode): number {
  return (list.at(-1)?.loc?.end ?? 0) - (list[0]?.loc?.start ?? 0);
}

/**
 * Bounds a document as it is with its fragments written out. This must come before validation, which compares every
 * two fields that share a name in the result, and every two fragments that are spread together: 2,000 repeats of a
 * field hold the thread for 0.2 s. Depth limits from libraries are validation rules, and would save one line of this walk.
 */
function checkShape(ast: DocumentNode, fragments: Document['fragments'], limits: Limits): void {
  let selections = 0;
  let comparisons = 0;
  const reached = new Set<unknown>();

  function checkMerged(sets: SelectionSetNode[], depth: number): void {
    if (sets.length === 0) return;
    if (depth > limits.queryDepth) throw overLimit(limits, 'queryDepth', 'the query is nested too deeply');
    const byName = new Map<string, FieldNode[]>();
    let spreads = 0;

    function collect(set: SelectionSetNode, within: string[]): void {
      for (const selection of set.selections) {
        if (++selections > limits.queryFields) throw overLimit(limits, 'queryFields', 'the query has too many fields');
        if (selection.kind === Kind.FIELD) {
          const name = (selection.alias ?? selection.name).value;
          const namesakes = byName.get(name) ?? [];
          comparisons += namesakes.length * (1 + argumentLength(selection));
          namesakes.push(selection);
          byName.set(name, namesakes);
        } else if (selection.kind === Kind.INLINE_FRAGMENT) {
          comparisons += byName.size + selection.selectionSet.selections.length;
          collect(selection.selectionSet, within);
        } else {
          const fragment = fragments.get(selection.name.value);
          comparisons += spreads++;
          reached.add(fragment);
          if (fragment && !within.includes(fragment.name.value)) {
            collect(fragment.selectionSet, [...within, fragment.name.value]);
          }
        }
        if (comparisons > MAX_COMPARISONS) {
          throw new KithError('LIMIT_EXCEEDED', 'the query repeats the same fields or fragments too often');
        }
      }
    }

    for (const set of sets) collect(set, []);
    for (const fields of byName.values()) {
      checkMerged(
        fields.flatMap((field) => field.selectionSet ?? []),
        depth + 1,
      );
    }
  }

  for (const kind of [Kind.OPERATION_DEFINITION, Kind.FRAGMENT_DEFINITION] as const) {
    for (const node of ast.definitions) {
      if (node.kind === kind && !reached.has(node)) checkMerged([node.selectionSet], 1);
    }
  }
}

function readsFeatures({ loc }: DocumentNode): boolean {
  for (let token = loc?.startToken ?? null; token; token = token.next) {
    const isArgument = token.next?.kind === TokenKind.COLON;
    if (token.kind === TokenKind.NAME && FEATURE_READERS.has(token.value) && !isArgument) return true;
  }
  return false;
}

function read(query: string, limits: Limits): Document {
  try {
    const ast = parse(query, { maxTokens: limits.queryTokens });
    const fragments: Document['fragments'] = new Map();
    for (const node of ast.definitions) {
      if (node.kind === Kind.FRAGMENT_DEFINITION) fragments.set(node.name.value, node);
    }
    checkShape(ast, fragments, limits);
    const errors = validate(schema, ast, undefined, { maxErrors: 20 });
    return { ast, fragments, errors, readsFeatures: readsFeatures(ast) };
  } catch (error) {
    if (error instanceof RangeError) throw overLimit(limits, 'queryDepth', 'the query is nested too deeply');
    if (error instanceof GraphQLError && error.message.endsWith('tokens. Parsing aborted.')) {
      throw overLimit(limits, 'queryTokens', 'the query has too many tokens, so send its data as variables');
    }
    throw error;
  }
}

/** Gives a function that parses and validates queries, and remembers the valid ones that were used last. */
export function documentReader(limits: Limits): (query: string) => Document {
  const cache = new LRUCache<string, Document>({
    maxSize: CACHED_CHARACTERS,
    maxEntrySize: CACHED_CHARACTERS / 10,
    sizeCalculation: (_, query) => query.length,
  });
  return (query) => {
    const cached = cache.get(query);
    const document = cached ?? read(query, limits);
    if (!cached && document.errors.length === 0) cache.set(query, document);
    return document;
  };
}
