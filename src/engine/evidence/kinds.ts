import type { TextKindName } from '../config.ts';
import { wordsOfName } from '../features/infer.ts';
import { fold } from '../features/tokens.ts';
import { address } from './kinds/address.ts';
import { date } from './kinds/date.ts';
import { email } from './kinds/email.ts';
import { identifier } from './kinds/identifier.ts';
import { organisation } from './kinds/organisation.ts';
import { person } from './kinds/person.ts';
import { phone } from './kinds/phone.ts';
import { plain } from './kinds/plain.ts';
import { title } from './kinds/title.ts';
import { spellsPlaceholder } from './placeholders.ts';
import type { TextColumn, TextKind } from './text-kind.ts';

/** In the order in which they are tried. */
export const textKinds: Record<TextKindName, TextKind> = {
  email,
  date,
  phone,
  address,
  identifier,
  organisation,
  person,
  title,
  plain,
};

const MOST_VALUES = 1_000;

export function textColumn(name: string, sample: readonly unknown[]): TextColumn {
  const values = sample.map((value) => fold(String(value)).trim()).filter((value) => !spellsPlaceholder(value));
  const distinct = [...new Set(values)];
  return {
    name: wordsOfName(name),
    values: distinct.slice(0, MOST_VALUES),
    variety: distinct.length / values.length || 0,
  };
}

/** What a column of text holds, from its values first and its name second. */
export function recogniseKind(column: TextColumn): TextKindName {
  const names = Object.keys(textKinds) as TextKindName[];
  if (column.values.length === 0) return 'plain';
  const kind =
    names.find((name) => textKinds[name].shownBy(column)) ?? names.find((name) => textKinds[name].namedBy(column));
  // Whatever else is called a name is the name of the thing itself: a shop, a school, a product.
  return kind ?? (/^(\w+ )?(name|nom|nombre|naam)$/.test(column.name) ? 'organisation' : 'plain');
}
