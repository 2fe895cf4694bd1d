// Files of a Hugging Face model, kept in the cache that its other clients use.
import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Progress } from '../engine.ts';
import { KithError } from '../errors.ts';

export const MODEL_NAME = /^\w[\w.-]*\/\w[\w.-]*$/;
const COMMIT = /^[0-9a-f]{40}$/;

export interface Download {
  signal: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

const home = ({ HF_HOME, XDG_CACHE_HOME } = process.env) =>
  HF_HOME || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'huggingface');

const readLine = (path: string) =>
  readFile(path, 'utf8').then(
    (text) => text.trim(),
    () => undefined,
  );

async function writeInto(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, text);
}

/** One model on the hub. The network is asked only about a file of which the cache knows nothing. */
export class HubModel {
  readonly #name: string;
  readonly #folder: string;
  readonly #download: Download;
  readonly #isOptional: boolean;

  /** A model is `optional` if another only mentions it. That the hub does not have it is then remembered. */
  constructor(name: string, download: Download, optional = false) {
    this.#isOptional = optional;
    const cache = process.env.HF_HUB_CACHE || process.env.HUGGINGFACE_HUB_CACHE || join(home(), 'hub');
    this.#name = name;
    this.#folder = join(cache, `models--${name.replace('/', '--')}`);
    this.#download = download;
  }

  /** The path of the file's copy, or null if the model has no such file. */
  async find(file: string): Promise<string | null> {
    const commit = await this.#commit();
    if (commit === null) return null;
    const [path, absent] = ['snapshots', '.no_exist'].map((part) => join(this.#folder, part, commit, file));
    if (existsSync(path)) return path;
    if (existsSync(absent)) return null;
    const response = await this.#request(commit, file, { method: 'GET' });
    await (response ? this.#save(response, file, path) : writeInto(absent, ''));
    return response && path;
  }

  /** The cache's commit stands, so a model never changes by itself. Null if the hub has no such model. */
  async #commit(): Promise<string | null> {
    const [ref, absent] = [join(this.#folder, 'refs', 'main'), join(this.#folder, '.no_exist', 'main')];
    const known = await readLine(ref);
    if (known && (COMMIT.test(known) || known === 'main')) return known;
    if (existsSync(absent) && this.#isOptional) return null;
    const response = await this.#request('main', 'config.json', { method: 'HEAD', redirect: 'manual' });
    if (!response) return this.#isOptional ? writeInto(absent, '').then(() => null) : null;
    const named = response.headers.get('x-repo-commit') ?? '';
    const commit = COMMIT.test(named) ? named : 'main';
    await writeInto(ref, commit);
    return commit;
  }

  /** Null for a file that is not there. The hub answers 401 for a private model and for an unknown one alike. */
  async #request(revision: string, file: string, init: RequestInit): Promise<Response | null> {
    const { HF_ENDPOINT, HF_HUB_OFFLINE = '', HF_TOKEN, HF_TOKEN_PATH } = process.env;
    if (/^(1|on|yes|true)$/i.test(HF_HUB_OFFLINE)) throw this.#unreachable(file, 'HF_HUB_OFFLINE is set');
    const endpoint = (HF_ENDPOINT || 'https://huggingface.co').replace(/\/$/, '');
    const token = HF_TOKEN || (await readLine(HF_TOKEN_PATH || join(home(), 'token')));
    const response = await fetch(`${endpoint}/${this.#name}/resolve/${revision}/${file}`, {
      ...init,
      headers: token ? { authorization: `Bearer ${token}` } : {},
      signal: this.#download.signal,
    }).catch((error) => {
      throw this.#unreachable(file, `${endpoint} cannot be reached (${error.cause?.code ?? error.message})`);
    });
    if (response.status < 400) return response;
    await response.body?.cancel();
    if (response.status === 404 || (init.method === 'HEAD' && [401, 403].includes(response.status))) return null;
    throw this.#unreachable(file, `${endpoint} answered ${response.status}`);
  }

  /** The file gets its name only once it is whole. */
  async #save({ body, headers }: Response, file: string, path: string): Promise<void> {
    const [draft, size] = [`${path}.${randomUUID()}.incomplete`, Number(headers.get('content-length'))];
    const { onProgress } = this.#download;
    const stage = `downloading ${this.#name}`;
    async function* counted() {
      let received = 0;
      for await (const chunk of body ?? []) {
        received += chunk.length;
        onProgress?.({ stage, fraction: size > 0 ? Math.min(1, received / size) : 0 });
        yield chunk;
      }
    }
    await mkdir(dirname(path), { recursive: true });
    try {
      await pipeline(counted, createWriteStream(draft));
      await rename(draft, path);
    } catch (error) {
      await rm(draft, { force: true });
      throw this.#unreachable(file, `the download broke off (${(error as Error).message})`);
    }
  }

  #unreachable(file: string, cause: string): KithError {
    const advice = `Start once with a network, copy that folder from a machine that has it, or name a local folder as the encoder`;
    return new KithError('UNAVAILABLE', `${this.#name} has no ${file} in ${this.#folder}, and ${cause}. ${advice}`);
  }
}
