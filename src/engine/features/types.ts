import type { FeatureTypeName } from '../config.ts';
import { buckets } from './buckets.ts';
import { category } from './category.ts';
import type { FeatureType } from './feature-type.ts';
import { geo } from './geo.ts';
import { links } from './links.ts';
import { number } from './number.ts';
import { payload } from './payload.ts';
import { set } from './set.ts';
import { text } from './text.ts';
import { time } from './time.ts';
import { vector } from './vector.ts';

export const featureTypes: Record<FeatureTypeName, FeatureType> = {
  vector,
  text,
  set,
  links,
  category,
  number,
  time,
  geo,
  buckets,
  payload,
};
