import {
  type FieldNode,
  type GraphQLField,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLObjectType,
  getArgumentValues,
  getNamedType,
  Kind,
  type OperationDefinitionNode,
  SchemaMetaFieldDef,
  type SelectionSetNode,
  TypeMetaFieldDef,
  visit,
} from 'graphql';
import type { Cost, CostRule, CostScope } from '../schema/cost.ts';
import { schema } from '../schema/schema.ts';
import { argumentLength, type Document } from './documents.ts';

/** For a list that states no length: the features of a graph, the fields of a type. */
const USUAL_ITEMS = 8;
/** An alias is written, and a literal argument read, once for every use of its field. */
const CHARACTERS_A_UNIT = 32;

type Field = GraphQLField<unknown, unknown>;

const introspection = new Map<string, Field>([SchemaMetaFieldDef, TypeMetaFieldDef].map((meta) => [meta.name, meta]));

const variableUses = new WeakMap<OperationDefinitionNode, Map<string, number>>();

function countUses(operation: OperationDefinitionNode, fragments: Document['fragments']): Map<string, number> {
  const uses = new Map<string, number>();
  for (const { selectionSet } of [operation, ...fragments.values()]) {
    visit(selectionSet, { Variable: ({ name }) => void uses.set(name.value, (uses.get(name.value) ?? 0) + 1) });
  }
  variableUses.set(operation, uses);
  return uses;
}

/** Roughly how many characters a value has. It does not recurse, since nothing has checked the value's depth yet. */
function sizeOf(value: unknown): number {
  let size = 0;
  for (const pending = [[value]]; pending.length > 0; ) {
    for (const item of pending.pop() ?? []) {
      size += 8 + (typeof item === 'string' ? item.length : 0);
      if (typeof item === 'object' && item !== null) pending.push(Array.isArray(item) ? item : Object.values(item));
    }
  }
  return size;
}

/** A variable is sent once, and so bounded by the size of the request, but it is worked on wherever it is used. */
function costOfReuse(operation: OperationDefinitionNode, { fragments }: Document, variables: Record<string, unknown>) {
  let cost = 0;
  for (const [name, uses] of variableUses.get(operation) ?? countUses(operation, fragments)) {
    if (uses > 1) cost += (uses - 1) * Math.floor(sizeOf(variables[name]) / CHARACTERS_A_UNIT);
  }
  return cost;
}

/** The most that an operation can cost, or for a subscription each event. The document must be valid. */
export function estimateCost(
  operation: OperationDefinitionNode,
  document: Document,
  variables: Record<string, unknown>,
  { config, points }: Omit<CostScope, 'siblings'>,
): number {
  function declaredCost(field: Field, node: FieldNode, siblings: number): Cost | undefined {
    if (field === SchemaMetaFieldDef) return { items: Object.keys(schema.getTypeMap()).length };
    const rule = field.extensions.cost as CostRule | undefined;
    if (!rule) return undefined;
    try {
      return rule(getArgumentValues(field, node, variables), { config, points, siblings });
    } catch {
      // The same error will keep the field from running, and be reported then.
      return { items: 0 };
    }
  }

  function costOfField(node: FieldNode, parent: GraphQLObjectType, listed: number, siblings: number): number {
    const own = 1 + Math.floor(((node.alias?.value.length ?? 0) + argumentLength(node)) / CHARACTERS_A_UNIT);
    const field = parent.getFields()[node.name.value] ?? introspection.get(node.name.value);
    if (!field) return own;
    const cost = declaredCost(field, node, siblings);
    const work = own + (cost?.work ?? 0);
    if (!node.selectionSet) return work;

    const type = getNamedType(field.type) as GraphQLObjectType;
    const among = cost ? (cost.disjoint && cost.items) || 1 : siblings;
    const isList = (field.type instanceof GraphQLNonNull ? field.type.ofType : field.type) instanceof GraphQLList;
    return isList
      ? work + (cost?.items ?? listed) * costOfSet(node.selectionSet, type, USUAL_ITEMS, among)
      : work + costOfSet(node.selectionSet, type, cost?.items ?? USUAL_ITEMS, among);
  }

  // The schema has no interfaces or unions, so a valid fragment is always on the type it is spread in.
  function costOfSet(set: SelectionSetNode, type: GraphQLObjectType, listed: number, siblings: number): number {
    let total = 0;
    for (const node of set.selections) {
      if (node.kind === Kind.FIELD) {
        total += costOfField(node, type, listed, siblings);
      } else {
        const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : document.fragments.get(node.name.value);
        if (fragment) total += costOfSet(fragment.selectionSet, type, listed, siblings);
      }
    }
    return total;
  }

  const root = schema.getRootType(operation.operation) as GraphQLObjectType;
  return costOfSet(operation.selectionSet, root, USUAL_ITEMS, 1) + costOfReuse(operation, document, variables);
}
