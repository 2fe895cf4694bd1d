import type { Config } from '../config.ts';
import { describe, KithError, type Path, refusal } from '../errors.ts';
import { featureTypes } from '../features/types.ts';
import { WordWriter } from '../memory/word-writer.ts';
import type { Catalog } from './catalog.ts';
import { writeCodeList } from './code-list.ts';

const MOST_NAME_LENGTH = 4096;

/** Checks an id, a label or the like. Text that is not well formed would come back changed from UTF-8. */
export function checkName(name: unknown, path: Path): string {
  if (typeof name !== 'string' || name === '')
    throw refusal(path, `expected a non-empty string, got ${describe(name)}`);
  if (name.length > MOST_NAME_LENGTH) {
    throw refusal(path, `expected at most ${MOST_NAME_LENGTH} characters, got ${name.length}`, 'LIMIT_EXCEEDED');
  }
  if (!name.isWellFormed()) throw refusal(path, 'holds half of a surrogate pair');
  return name;
}

export function isFeatures(features: unknown): features is Record<string, unknown> {
  return typeof features === 'object' && features !== null && !Array.isArray(features);
}

/** A value that says nothing, not even its type. */
export function isBlank(value: unknown): boolean {
  return value == null || (Array.isArray(value) && value.length === 0);
}

export function deeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false;
  if (depth === 0) return true;
  for (const item of Array.isArray(value) ? value : Object.values(value)) {
    if (typeof item === 'object' && deeperThan(item, depth - 1)) return true;
  }
  return false;
}

/** Checks points and lays them out as `record.ts` describes. */
export class RecordWriter {
  readonly #out = new WordWriter();
  readonly #limits: Config['limits'];
  readonly #inferred: boolean;

  constructor({ limits, features }: Config) {
    this.#limits = limits;
    this.#inferred = features === null;
  }

  /** The result is good until the next call. `path` leads to the features, for messages. */
  write(id: string, features: unknown, catalog: Catalog, path: Path): Uint32Array {
    if (!isFeatures(features)) {
      throw refusal(path, `expected an object from feature name to value, got ${describe(features)}`);
    }
    const out = this.#out;
    out.length = 2;
    const idBytes = out.text(id);
    for (const name of Object.keys(features)) {
      try {
        this.#writeValue(name, features[name], catalog);
      } catch (error) {
        if (!(error instanceof KithError)) throw error;
        throw refusal([...path, name, ...error.faults[0].path], error.faults[0].reason, error.code);
      }
      if (out.length * 4 > this.#limits.pointBytes) {
        throw refusal(
          [...path, name],
          `takes the point past limits.pointBytes (${this.#limits.pointBytes})`,
          'LIMIT_EXCEEDED',
        );
      }
    }
    out.memory.u32[0] = out.length;
    out.memory.u32[1] = idBytes;
    return out.words;
  }

  #writeValue(name: string, input: unknown, catalog: Catalog): void {
    const feature = catalog.named(name);
    const { pointDepth } = this.#limits;
    if ((!feature || feature.type === 'payload') && deeperThan(input, pointDepth)) {
      throw refusal([], `is nested deeper than limits.pointDepth (${pointDepth})`, 'LIMIT_EXCEEDED');
    }
    if (!feature) {
      if (this.#inferred && isBlank(input)) return;
      throw refusal([], catalog.unknown(name));
    }
    if (input == null) return;
    const value = featureTypes[feature.type].parse(input, feature);
    const out = this.#out;
    const header = out.reserve(2);
    let bytes: number;
    if (value instanceof Float32Array) {
      const at = out.reserve(value.length);
      out.memory.f32.set(value, at);
      bytes = value.byteLength;
    } else {
      bytes = writeCodeList(value, out) || out.text(JSON.stringify(value));
    }
    out.memory.u32[header] = feature.number;
    out.memory.u32[header + 1] = bytes;
  }
}
