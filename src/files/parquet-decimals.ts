// hyparquet turns every decimal into a double. To keep their digits, decimals are read as bare integers and scaled here.
import type { SchemaTree } from 'hyparquet';
import { exactNumber } from './cells/numbers.ts';

export type Convert = (value: unknown) => unknown;

/**
 * Takes the mark off every decimal under a node of the schema, and gives the function that finishes the node's values.
 * Undefined where it has no decimals.
 */
export function takeOverDecimals(node: SchemaTree): Convert | undefined {
  const convert = node.children.length > 0 ? groupConverter(node) : leafConverter(node);
  return convert && each(convert);
}

/** Applies a conversion within lists of any depth. */
function each(convert: Convert): Convert {
  const apply: Convert = (value) => (Array.isArray(value) ? value.map(apply) : value == null ? null : convert(value));
  return apply;
}

function leafConverter({ element }: SchemaTree): Convert | undefined {
  const logical = element.logical_type?.type === 'DECIMAL' ? element.logical_type : undefined;
  if (element.converted_type !== 'DECIMAL' && !logical) return undefined;
  const scale = logical?.scale ?? element.scale ?? 0;
  element.converted_type = undefined;
  element.logical_type = undefined;
  return (value) => {
    const units =
      value instanceof Uint8Array
        ? BigInt.asIntN(8 * value.length, BigInt(`0x0${Buffer.from(value).toString('hex')}`))
        : BigInt(value as number | bigint);
    const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
    const point = digits.length - scale;
    const fraction = digits.slice(point).replace(/0+$/, '');
    return exactNumber(`${units < 0n ? '-' : ''}${digits.slice(0, point)}${fraction && `.${fraction}`}`);
  };
}

function groupConverter({ element, children }: SchemaTree): Convert | undefined {
  const [repeated] = children;
  // The levels that Parquet puts around the elements of a list, and the entries of a map, do not show in values.
  if (element.converted_type === 'LIST') {
    return takeOverDecimals(repeated.children.length === 1 ? repeated.children[0] : repeated);
  }
  const isMap = element.converted_type === 'MAP';
  const members = new Map(
    (isMap ? repeated.children.slice(1) : children).map((child) => [child.element.name, takeOverDecimals(child)]),
  );
  if (![...members.values()].some(Boolean)) return undefined;
  const converterOf = (key: string) => (isMap ? [...members.values()][0] : members.get(key));
  return (value) =>
    Object.fromEntries(Object.entries(value as object).map(([key, own]) => [key, converterOf(key)?.(own) ?? own]));
}
