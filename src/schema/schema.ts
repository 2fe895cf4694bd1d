import { meterText } from '../resolvers/metering.ts';
import { paceLists } from '../resolvers/pacing.ts';
import { builder } from './builder.ts';
import './cluster.ts';
import './edge.ts';
import './epoch.ts';
import './graph.ts';
import './judgement.ts';
import './label.ts';
import './neighbor.ts';
import './pair.ts';
import './point.ts';
import './reach.ts';
import './scalars.ts';
import './survey.ts';

export const schema = meterText(paceLists(builder.toSchema()));
