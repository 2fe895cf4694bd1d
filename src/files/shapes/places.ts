import { describe } from '../../engine/errors.ts';
import { wordsOfName } from '../../engine/features/infer.ts';
import { LATITUDE, LONGITUDE, toDegrees } from '../cells/places.ts';
import { foldName } from '../row.ts';
import {
  allValues,
  columnNames,
  inTurn,
  isGap,
  isSpokenFor,
  joinColumns,
  joinedName,
  type Reshape,
  type Survey,
} from './survey.ts';

/** Joins a column of latitudes and one of longitudes, whose names are otherwise alike, into a column of places. */
export function joinPlaces(survey: Survey): Reshape | undefined {
  const { table, missing, features, options } = survey;
  const free = columnNames(survey).filter((name) => !isSpokenFor(name, survey));
  const pairs = free.flatMap((lat) => {
    const stem = stemOf(lat, LATITUDE);
    const lon = stem === undefined ? undefined : free.find((name) => stemOf(name, LONGITUDE) === stem);
    return lon === undefined ? [] : [{ lat, lon, stem: stem?.replaceAll(' ', '_') || 'location' }];
  });
  const within = (name: string, limit: number) =>
    allValues(name, survey, (value) => Math.abs(toDegrees(value) ?? Infinity) <= limit);

  const steps = pairs.flatMap(({ lat, lon, stem }) => {
    const name = joinedName(stem, 'geo', pairs.length === 1, survey);
    if (name === undefined) return [];
    const both = `${table.name}: the columns ${describe(lat)} and ${describe(lon)}`;
    if (!features.has(foldName(name))) {
      if (!within(lat, 90) || !within(lon, 180)) {
        options.note(`${both} are not all degrees on Earth, so they are not read as one place`);
        return [];
      }
      options.note(`${both} are read as one place, ${describe(name)}; a kith.json that names them keeps them apart`);
    }
    return joinColumns(name, [lat, lon], (values) => {
      const gaps = values.filter((value) => isGap(value, missing)).length;
      if (gaps === 1) options.note(`${both} give no place where only one of them has a value`);
      // What is not a number goes on as it is, and is refused by its line.
      const [north, east] = values.map((value) => toDegrees(value) ?? value);
      return gaps > 0 ? null : { lat: north, lon: east };
    });
  });
  return inTurn(steps);
}

/** The other words of a name that has this one. */
function stemOf(name: string, word: RegExp): string | undefined {
  const words = wordsOfName(name).split(' ');
  const others = words.filter((own) => !word.test(own));
  return others.length === words.length - 1 ? others.join(' ') : undefined;
}
