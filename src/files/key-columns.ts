// Finds the columns that tell rows apart and say nothing about them: indexes, and ids under another name than `id`.
import { wordsOfName } from '../engine/features/infer.ts';
import { isRoundedId } from './cells/text.ts';
import { foldName } from './row.ts';
import { allValues, columnNames, isSpokenFor, type Survey, valuesOf } from './shapes/survey.ts';

/** What pandas and R call an index that was written without a name and read again, or was turned into a column. */
const REREAD_INDEX = /^(Unnamed: 0(\.\d+)?|\.\.\.1)$/;
const RESET_INDEX = /^(index|level_0|X)$/;
const ID_WORD = /(^| )(id|uuid|guid)$/;

const isCount = (value: unknown) => /^\s*\d+\s*$/.test(String(value));

/** The columns that only number the rows, and an unnamed first column whatever it holds. */
export function indexColumns(survey: Survey): string[] {
  const countsRows = (name: string) => {
    const values = [...valuesOf(name, survey)];
    const first = Number(values[0]);
    return values.length > 1 && first <= 1 && values.every((value, i) => isCount(value) && Number(value) === first + i);
  };
  return columnNames(survey).filter(
    (name) =>
      !isSpokenFor(name, survey) &&
      (name === '' ||
        (REREAD_INDEX.test(name) && allValues(name, survey, isCount)) ||
        (RESET_INDEX.test(name) && countsRows(name))),
  );
}

/**
 * The column to take ids from, for files that have none named `id`: the only one that is named like ids and has a
 * different value in every row. A repeat would replace a row, so the surveys must have seen `everyRow`, except for
 * MongoDB's `_id`, which never repeats.
 */
export function guessIdColumn(surveys: Survey[], everyRow: boolean): string | undefined {
  const rows = surveys.flatMap((survey) => survey.rows);
  if (rows.length === 0) return undefined;
  const survey = { ...surveys[0], rows };
  const isId = (value: unknown) => (typeof value === 'string' ? !isRoundedId(value) : Number.isSafeInteger(value));
  const isUnique = (name: string) =>
    allValues(name, survey, isId) &&
    new Set(Array.from(valuesOf(name, survey), (value) => String(value).trim())).size === rows.length;
  const isNamedSo = (name: string) =>
    name === '' || REREAD_INDEX.test(name)
      ? !allValues(name, survey, isCount)
      : ID_WORD.test(wordsOfName(name)) && !name.includes('.');
  const names = columnNames(survey);
  const candidates = names.filter((name) => !isSpokenFor(name, survey) && isNamedSo(name) && isUnique(name));
  if (candidates.includes('_id')) return '_id';
  return everyRow && rows.length > 1 && names.length > 1 && candidates.length === 1 ? candidates[0] : undefined;
}

/** For files whose ids may collide: the file's own column of ids, if it only counts. Any other might be a shared key. */
export function guessCounter(survey: Survey): string | undefined {
  const name = hasIdColumn(survey) ? undefined : guessIdColumn([survey], true);
  if (name === undefined || !allValues(name, survey, isCount)) return undefined;
  const numbers = Float64Array.from(valuesOf(name, survey), Number).sort();
  return numbers[numbers.length - 1] - numbers[0] < 2 * numbers.length ? name : undefined;
}

export function hasIdColumn(survey: Survey): boolean {
  return columnNames(survey).some((name) => foldName(name) === foldName(survey.options.id ?? 'id'));
}
