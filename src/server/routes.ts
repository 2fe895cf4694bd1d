import { readFile } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { Engine, TrainingMatrix } from '../engine/engine.ts';
import { KithError } from '../engine/errors.ts';
import { Pacer } from '../engine/threads/pacer.ts';
import type { Metrics } from './metrics.ts';
import type { Operations } from './operations.ts';
import { sendJson } from './responses.ts';

/** A path that answers GET. */
export interface Route {
  /** `probe` is open under any host name, since it tells nothing and orchestrators use names of their own. */
  needs: 'probe' | 'nothing' | 'read' | 'write';
  answer(response: ServerResponse): Promise<void>;
}

/** Files that the explorer offers, by name. Each is made when it is asked for. */
export type Downloads = Record<string, () => Promise<AsyncIterable<Uint8Array | string>>>;

// The same from src/server and from dist/server.
const EXPLORER = new URL('../../dist/explorer/', import.meta.url);
const EXPLORER_POLICY =
  "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

function explorerFile(name: string, type: string): Route {
  return {
    needs: 'nothing',
    async answer(response) {
      const bytes = await readFile(new URL(name, EXPLORER)).catch(() => {
        throw new KithError('NOT_FOUND', 'the explorer has not been built; run "npm run build"');
      });
      response.writeHead(200, { 'content-type': `${type}; charset=utf-8`, 'content-security-policy': EXPLORER_POLICY });
      response.end(bytes);
    },
  };
}

async function* trainingLines({ columns, pairs, values, targets }: TrainingMatrix): AsyncIterable<string> {
  const pacer = new Pacer();
  let lines = `${JSON.stringify({ columns })}\n`;
  for (const [row, [a, b]] of pairs.entries()) {
    const own = Array.from(values.subarray(row * columns.length, (row + 1) * columns.length));
    lines += `${JSON.stringify({ a, b, similar: targets[row] === 1, values: own })}\n`;
    if (!pacer.due) continue;
    yield lines;
    lines = '';
    await pacer.pause();
  }
  yield lines;
}

/** A failure before the first chunk is an error response. After it, the download is cut off, so it cannot pass for whole. */
async function download(response: ServerResponse, type: string, chunks: AsyncIterable<Uint8Array | string>) {
  const source = chunks[Symbol.asyncIterator]();
  try {
    const first = await source.next();
    response.writeHead(200, { 'content-type': type });
    if (!first.done) response.write(first.value);
    await pipeline({ [Symbol.asyncIterator]: () => source }, response);
  } finally {
    await source.return?.();
  }
}

export function createRoutes(
  engine: Engine,
  operations: Operations,
  metrics: Metrics,
  downloads: Downloads = {},
): Map<string, Route> {
  const probe = () => engine.probe?.() ?? engine.status();
  const routes: Record<string, Route> = {
    '/': explorerFile('index.html', 'text/html'),
    '/explorer.js': explorerFile('explorer.js', 'text/javascript'),
    '/explorer.css': explorerFile('explorer.css', 'text/css'),
    '/health': {
      needs: 'probe',
      answer: async (response) => sendJson(response, 200, { status: 'alive' }),
    },
    '/ready': {
      needs: 'probe',
      async answer(response) {
        await probe();
        sendJson(response, 200, { status: 'ready' });
      },
    },
    '/metrics': {
      needs: 'read',
      async answer(response) {
        const status = await probe().catch((error) => (error?.code === 'UNAVAILABLE' ? null : Promise.reject(error)));
        const text = await metrics.render({ status, subscriptions: operations.subscriptions });
        response.writeHead(200, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' }).end(text);
      },
    },
    '/backup': {
      needs: 'write',
      answer: (response) => download(response, 'application/octet-stream', engine.backup()),
    },
    '/export/model': {
      needs: 'read',
      async answer(response) {
        const model = await engine.exportModel();
        response.writeHead(200, { 'content-type': 'application/octet-stream' }).end(model);
      },
    },
    '/export/training': {
      needs: 'read',
      answer: async (response) =>
        download(response, 'application/x-ndjson', trainingLines(await engine.exportTraining())),
    },
    '/downloads': { needs: 'read', answer: async (response) => sendJson(response, 200, Object.keys(downloads)) },
  };
  for (const [name, make] of Object.entries(downloads)) {
    routes[`/downloads/${name}`] = {
      needs: 'read',
      answer: async (response) => download(response, 'application/octet-stream', await make()),
    };
  }
  return new Map(Object.entries(routes));
}
