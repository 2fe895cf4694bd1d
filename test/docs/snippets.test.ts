// Holds the manual's fenced blocks to the product. What follows a block's language says how far:
//   graphql          run in page order on a fresh demo; `# variables: {…}` gives variables. With `check`, only validated
//   json             parsed. With `kith.json`, also checked as a configuration
//   sh               each `kith` line must name a command and flags that exist
//   sh run, js run   run in page order in one scratch folder, with the demo in place of 127.0.0.1:4000
//   sh run postgres  the same, with a new database at $DATABASE_URL. Left out where PostgreSQL is not installed
//   text prints      each line must be in the output of the last block that was run
//   any file=NAME    written to that folder
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { buildSchema, isExecutableDefinitionNode, parse, print, separateOperations, validate } from 'graphql';
import { createClient } from 'graphql-ws';
import { describe, expect, test } from 'vitest';
import WebSocket from 'ws';
import { createProgram } from '../../dist/cli/program.js';
import { parseConfig } from '../../src/engine/config.ts';
import { checkServerOptions } from '../../src/server/settings.ts';
import { hasPostgres, startPostgres } from '../cli/postgres.ts';
import { folderWith, launch, main, repository } from '../cli/processes.ts';

const ADDRESS = /(127\.0\.0\.1|localhost):4000/g;
const schema = buildSchema(readFileSync(join(repository, 'schema.graphql'), 'utf8'));
const program = await createProgram();
const pages = ['README.md', 'ARCHITECTURE.md', 'examples/README.md']
  .concat(readdirSync(join(repository, 'docs')).map((name) => `docs/${name}`))
  .filter((page) => page.endsWith('.md') && existsSync(join(repository, page)));

function blocksOf(text) {
  return [...text.matchAll(/^( *)```(.*)\n([\s\S]*?)^\1```$/gm)].map(({ 2: info, 3: code, index }) => {
    const [language, ...marks] = info.trim().split(/\s+/);
    return { language, marks, code, line: text.slice(0, index).split('\n').length };
  });
}

const anchorsIn = (text) =>
  [...text.matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

function checkCommandLines(code) {
  const lines = code.replaceAll('\\\n', ' ').matchAll(/(?:^|[|;&] *|npx |=\S+ )kith +([a-z]+)([^|;&#\n]*)/gm);
  for (const [line, name, rest] of lines) {
    const flags = program.commands.find((command) => command.name() === name)?.options.map(({ long }) => long);
    expect(flags, line).toBeDefined();
    expect([...flags, '--help'], line).toEqual(expect.arrayContaining(rest.match(/(?<= )--[\w-]+/g) ?? []));
  }
}

/** A scratch folder in which Kith is installed, and a demo that starts when a block first needs it. */
class Sandbox {
  #folder = folderWith();
  #demo;
  #postgres;
  /** What the last script wrote, or null if it was left out. */
  printed = '';

  constructor() {
    const modules = join(this.#folder.cwd, 'node_modules');
    mkdirSync(join(modules, '.bin'), { recursive: true });
    symlinkSync(repository, join(modules, 'kith-graph'));
    for (const name of ['graphql', 'graphql-ws', 'ws'])
      symlinkSync(join(repository, 'node_modules', name), join(modules, name));
    writeFileSync(join(modules, '.bin/kith'), `#!/bin/sh\nexec "${process.execPath}" "${main}" "$@"\n`, {
      mode: 0o755,
    });
  }

  write(name, content) {
    writeFileSync(join(this.#folder.cwd, name), content);
  }

  async run(language, code, needsPostgres) {
    this.printed = null;
    if (needsPostgres && !hasPostgres && process.env.KITH_NO_SKIP !== '1') return;
    if (needsPostgres) this.#postgres ??= await startPostgres();
    const { cwd } = this.#folder;
    const script = language === 'sh' ? 'snippet.sh' : 'snippet.mjs';
    this.write(script, code.match(ADDRESS) ? code.replace(ADDRESS, new URL((await this.#serve()).url).host) : code);
    const env = {
      PATH: join(cwd, 'node_modules/.bin') + delimiter + process.env.PATH,
      DATABASE_URL: this.#postgres?.url ?? '',
    };
    const [command, ...args] = language === 'sh' ? ['bash', '-eo', 'pipefail'] : [process.execPath];
    const { status, stdout, stderr } = await launch(command, [...args, script], { cwd, env }).ended;
    expect(status, stderr).toBe(0);
    expect(stdout).not.toContain('{"errors":');
    this.printed = stdout;
  }

  async execute(document, variables) {
    const demo = await this.#serve();
    const query = print(document);
    if (!document.definitions.some(({ operation }) => operation === 'subscription'))
      return demo.query(query, variables);
    const client = createClient({ url: demo.url.replace('http', 'ws'), webSocketImpl: WebSocket, retryAttempts: 0 });
    const first = client.iterate({ query, variables }).next();
    // Some subscriptions start silent; a refusal would come before the answer to a later query on the same socket.
    const later = client.iterate({ query: '{ graph(settled: true) { size } }' }).next();
    const [{ value }] = await Promise.all([Promise.race([first, later]), later]);
    await client.dispose();
    expect(value.errors).toBeUndefined();
  }

  async close() {
    await (await this.#demo)?.stop();
    await this.#postgres?.stop();
  }

  #serve() {
    this.#demo ??= this.#folder.serve('--demo --data demo-store');
    return this.#demo;
  }
}

async function checkBlock({ language, marks, code }, sandbox) {
  const file = marks.find((mark) => mark.startsWith('file='))?.slice(5);
  if (file) sandbox.write(file, code);
  if (language === 'json') {
    const json = JSON.parse(code);
    if (marks.includes('kith.json') || file === 'kith.json') {
      const { server, ...config } = json;
      parseConfig(config);
      checkServerOptions({ host: '127.0.0.1', settings: server });
    }
  }
  if (language === 'sh') checkCommandLines(code);
  if (marks.includes('run')) await sandbox.run(language, code, marks.includes('postgres'));
  if (marks.includes('prints') && sandbox.printed !== null) {
    expect(sandbox.printed.split('\n')).toEqual(expect.arrayContaining(code.trim().split('\n')));
  }
  if (language !== 'graphql') return;
  const whole = parse(code);
  if (!whole.definitions.every(isExecutableDefinitionNode)) return;
  const variables = JSON.parse(/^# variables: (.*)$/m.exec(code)?.[1] ?? '{}');
  const anonymous = whole.definitions.filter(({ name }) => !name);
  const documents =
    anonymous.length > 1
      ? whole.definitions.map((definition) => ({ ...whole, definitions: [definition] }))
      : Object.values(separateOperations(whole));
  for (const document of documents) {
    expect(validate(schema, document)).toEqual([]);
    if (!marks.includes('check')) await sandbox.execute(document, variables);
  }
}

describe.each(pages)('%s', (page) => {
  const text = readFileSync(join(repository, page), 'utf8');

  test('its snippets work', { timeout: 300_000 }, async () => {
    const sandbox = new Sandbox();
    try {
      for (const block of blocksOf(text)) {
        await checkBlock(block, sandbox).catch((cause) => {
          throw new Error(`${page}:${block.line}: ${cause.message ?? JSON.stringify(cause)}`, { cause });
        });
      }
    } finally {
      await sandbox.close();
    }
  });

  test('its links lead to files and headings', () => {
    const broken = [...text.matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, target, anchor]) => {
      const path = join(repository, target ? join(dirname(page), target) : page);
      return !existsSync(path) || (anchor && !anchorsIn(readFileSync(path, 'utf8')).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

test('the manual names every flag of every command', () => {
  const manual = ['cli', 'files', 'scaling'].map((page) => readFileSync(join(repository, `docs/${page}.md`))).join('');
  const flags = program.commands.flatMap(({ options }) => options.map(({ long }) => long));
  expect(flags.filter((flag) => !new RegExp(`${flag}(?![\\w-])`).test(manual))).toEqual([]);
});
