import { isDeepStrictEqual } from 'node:util';
import { type ConfigInput, parseConfig } from '../engine/config.ts';
import { KithError } from '../engine/errors.ts';
import { chooseKernel } from '../engine/native/addon.ts';
import type { Logger } from '../engine/options.ts';
import { loadRuntime } from '../engine/scoring/runtime.ts';
import type { Nats } from './nats/connection.ts';
import { overNats, retrying } from './retry.ts';

/** What the first node of a cluster decides for all. It is kept in JSON under the key `settings`. */
export interface Settings {
  /** Of everything that the cluster keeps in NATS. */
  format: number;
  config: ConfigInput;
  liveGraph: boolean;
  /** What the last bits of a score depend on. */
  scoring: string;
}

/** Format 2 differs from 1 only in its epochs, and a node reads both. */
const FORMAT = 2;
const KEY = 'settings';

const silent = { info() {}, warn() {}, error() {} };

function scoringHere(): string {
  return `ONNX Runtime ${loadRuntime().env.versions.common} on ${process.arch} (${chooseKernel(undefined, silent)})`;
}

/** The cluster's settings, which are this node's if it is the first. It refuses a node that asks for others. */
export async function agreeOnSettings(
  { values, stopped }: Nats,
  asked: { config?: ConfigInput; liveGraph?: boolean },
  log: Logger,
): Promise<Settings> {
  const scoring = scoringHere();
  const own: Settings = { format: FORMAT, config: asked.config ?? {}, liveGraph: asked.liveGraph ?? true, scoring };
  const settings = await retrying(stopped, () =>
    overNats("reading the cluster's settings", async () => {
      const stored = await values.get(KEY);
      if (stored) return stored.json<Settings>();
      await values.create(KEY, JSON.stringify(own));
      return own;
    }),
  );
  const refuse = (reason: string) => new KithError('BAD_USER_INPUT', `this node cannot join the cluster: ${reason}`);
  if (settings.format > FORMAT) throw refuse(`its data has format ${settings.format}, and this Kith reads ${FORMAT}`);
  if (settings.liveGraph && !own.liveGraph) throw refuse('it keeps a live graph, so leave out --no-live-graph');
  if (asked.config) {
    const [theirs, ours] = [settings, own].map(({ config }) => {
      const { $schema: _, features, ...rest } = parseConfig(config);
      return { features: features && new Map(features.map((feature) => [feature.name, feature])), ...rest };
    });
    const key = (Object.keys(ours) as (keyof typeof ours)[]).find(
      (name) => !isDeepStrictEqual(theirs[name], ours[name]),
    );
    if (key) throw refuse(`its configuration differs in "${key}". Without a configuration, a node takes the cluster's`);
  }
  if (settings.scoring !== scoring) {
    log.warn(
      `This node scores with ${scoring}, and the cluster's first with ${settings.scoring}. Scores may differ in their last bits from node to node, and close neighbors may swap places.`,
    );
  }
  return settings;
}
