import { POINT_ZERO } from '../cells/numbers.ts';
import { allValues, columnNames, type Reshape, type Survey } from './survey.ts';

/**
 * pandas writes whole numbers as `7.0` once their column has a gap. Where every cell of a column ends so, the ending is
 * dropped, so that ids and codes match those in other files.
 */
export function dropPointZero(survey: Pick<Survey, 'table' | 'rows' | 'missing' | 'options'>): Reshape | undefined {
  const { table, options } = survey;
  if (table.delimiter === undefined) return undefined;
  const hasEnding = (cell: unknown): cell is string => typeof cell === 'string' && POINT_ZERO.test(cell.trim());
  const columns = new Set(columnNames(survey).filter((name) => allValues(name, survey, hasEnding)));
  if (columns.size === 0) return undefined;
  const listed = [...columns].map((name) => JSON.stringify(name)).join(', ');
  options.note(`${table.name}: every number under ${listed} ends in ".0", which is dropped`);
  return (row) => ({
    ...row,
    values: row.values.map((cell, at) =>
      columns.has(row.names[at]) && hasEnding(cell) ? cell.trim().slice(0, -2) : cell,
    ),
  });
}
