import { z } from 'zod';
import { parseDuration } from './duration.ts';
import { refusal, suggest } from './errors.ts';

export const featureTypeNames = [
  'vector',
  'text',
  'set',
  'links',
  'category',
  'number',
  'time',
  'geo',
  'buckets',
  'payload',
] as const;

export const textKindNames = [
  'person',
  'organisation',
  'email',
  'phone',
  'address',
  'date',
  'identifier',
  'title',
  'plain',
] as const;

const count = z.int().positive();

/** An object that refuses keys it does not know, and suggests the nearest one. */
export function section<Shape extends z.ZodRawShape>(shape: Shape) {
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `unknown key ${JSON.stringify(issue.keys[0])}${suggest(issue.keys[0], Object.keys(shape))}`
        : undefined,
  });
}

function oneOf<const Names extends readonly string[]>(names: Names) {
  return z.enum(names, {
    error: ({ input }) =>
      `expected one of ${names.join(', ')}${typeof input === 'string' ? suggest(input, names) : ''}`,
  });
}

const DURATION = 'expected a duration such as 90s, 15m, 12h, 30d or 2w';

const score = z.number().min(0).max(1);

const featureSchema = section({
  type: oneOf(featureTypeNames),
  kind: oneOf(textKindNames).optional(),
  encoder: z.string().min(1).optional(),
  dimensions: count.max(65_536).optional(),
  metric: z.enum(['cosine', 'euclidean']).optional(),
  share: z.number().positive().optional(),
  ifSame: score.optional(),
  ifDifferent: score.optional(),
  ifNear: score.optional(),
}).superRefine((feature, context) => {
  const report = (key: string, message: string) => context.addIssue({ code: 'custom', path: [key], message });
  for (const key of ['kind', 'encoder', 'ifNear'] as const) {
    if (feature[key] !== undefined && feature.type !== 'text') report(key, `only text has this, not a ${feature.type}`);
  }
  if (feature.type === 'vector') {
    if (feature.dimensions === undefined) report('dimensions', 'a vector needs its number of dimensions');
    return;
  }
  for (const key of ['dimensions', 'metric'] as const) {
    if (feature[key] !== undefined) report(key, `only a vector has this, not a ${feature.type}`);
  }
});

const settingsSchema = section({
  $schema: z.string().optional(),
  // Read by parseFeatures, because a zod record would drop a feature named __proto__.
  features: z.unknown().optional(),
  encoder: z.string().min(1).optional(),
  embedding: section({
    idf: z.boolean().default(true),
    idfTableSize: count.nullable().default(null),
    filterPercent: z.number().min(0).max(100).default(0),
    maxBucketPercent: z.number().positive().max(100).nullable().default(null),
    normalize: z.boolean().default(true),
    maxBuckets: count.nullable().default(64),
    maxPostings: count.nullable().optional(),
  }).prefault({}),
  graph: section({
    k: count.default(10),
    candidates: count.default(100),
    duplicateThreshold: z.number().positive().max(1).default(0.5),
  }).prefault({}),
  model: section({
    family: z.enum(['auto', 'mlp', 'trees', 'untrained']).default('auto'),
    hidden: z.array(count.max(256)).min(1).max(4).default([10, 10]),
  }).prefault({}),
  link: section({
    source: z.string({ error: 'expected the name of the feature that tells which table a point is from' }).min(1),
    many: z.boolean().default(false),
  }).optional(),
  expiry: section({
    feature: z.string({ error: "expected the name of the feature that holds a point's time" }).min(1),
    after: z.string({ error: DURATION }).refine((text) => parseDuration(text) > 0, DURATION),
    keepLabelled: z.boolean().default(true),
  }).optional(),
  labels: z.enum(['auto', 'entity', 'class', 'seed']).default('auto'),
  refresh: z.enum(['auto', 'manual']).default('auto'),
  limits: section({
    k: count.default(1_000),
    candidates: count.default(10_000),
    batch: count.default(50_000),
    pointBytes: count.max(2 ** 28).default(2 ** 20),
    pointDepth: count.max(1_000).default(32),
    features: count.max(60_000).default(1_000),
  }).prefault({}),
});

export type FeatureTypeName = (typeof featureTypeNames)[number];
export type TextKindName = (typeof textKindNames)[number];
export type FeatureConfig = z.output<typeof featureSchema>;
export type Feature = FeatureConfig & {
  name: string;
  /** Only inside the engine: the text feature whose meaning this vector holds. */
  meaningOf?: string;
};

/** What a user writes in `kith.json`. */
export type ConfigInput = Omit<z.input<typeof settingsSchema>, 'features'> & {
  features?: Record<string, FeatureConfig>;
};

/** A checked configuration with every default filled in. `features` is null when types are inferred. */
export type Config = Omit<z.output<typeof settingsSchema>, 'features'> & { features: Feature[] | null };

/** Parses with a zod schema, and refuses with the path of the first problem. */
export function parseWith<Schema extends z.ZodType>(schema: Schema, input: unknown, ...at: string[]): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw refusal([...at, ...path.map((step) => (typeof step === 'number' ? step : String(step)))], message);
}

export function parseFeatures(input: unknown): Feature[] {
  if (typeof input !== 'object' || input === null || Array.isArray(input)) {
    throw refusal(['features'], 'expected an object from feature name to its type');
  }
  return Object.entries(input).map(([name, value]) => ({ name, ...parseWith(featureSchema, value, 'features', name) }));
}

export function parseConfig(input: unknown = {}): Config {
  const settings = parseWith(settingsSchema, input);
  for (const key of ['k', 'candidates'] as const) {
    if (settings.graph[key] > settings.limits[key]) {
      throw refusal(
        ['graph', key],
        `expected at most limits.${key} (${settings.limits[key]}), got ${settings.graph[key]}`,
      );
    }
  }
  const features = settings.features == null ? null : parseFeatures(settings.features);
  const names = features?.map(({ name }) => name);
  const checkNamed = (name: string | undefined, ...path: string[]) => {
    if (name !== undefined && names && !names.includes(name))
      throw refusal(path, `unknown feature ${JSON.stringify(name)}${suggest(name, names)}`);
  };
  checkNamed(settings.link?.source, 'link', 'source');
  checkNamed(settings.expiry?.feature, 'expiry', 'feature');
  const clock = features?.find(({ name }) => name === settings.expiry?.feature)?.type;
  if (clock && !['time', 'number', 'payload'].includes(clock))
    throw refusal(
      ['expiry', 'feature'],
      `expected a feature of the type time, number or payload, got one of the type ${clock}`,
    );
  return { ...settings, features };
}
