import { BlockList, isIP } from 'node:net';
import { z } from 'zod';
import { parseWith, section } from '../engine/config.ts';
import { describe, KithError, refusal } from '../engine/errors.ts';

const MIB = 2 ** 20;
const count = z.int().positive();
// V8 cannot make a string of much over 512 MiB.
const bytes = count.max(500 * MIB);

const origin = z.string().refine((text) => text === '*' || (URL.canParse(text) && new URL(text).origin === text), {
  error: ({ input }) => `expected "*" or an origin such as "https://app.example.com", got ${describe(input)}`,
});

const hostName = z
  .string()
  .regex(/^(\*|[\w.-]+)$/, { error: ({ input }) => `expected "*" or a host name with no port, got ${describe(input)}` })
  .toLowerCase();

const settingsSchema = section({
  origins: z.array(origin).default([]),
  hosts: z.array(hostName).default([]),
  shutdownSeconds: z.number().min(0).max(86_400).default(20),
  limits: section({
    bodyBytes: bytes.default(64 * MIB),
    messageBytes: bytes.default(16 * MIB),
    responseBytes: bytes.default(128 * MIB),
    queryTokens: count.default(100_000),
    queryFields: count.default(10_000),
    queryDepth: count.max(500).default(32),
    cost: count.default(2_000_000),
    subscriptionsPerConnection: count.default(10_000),
    subscriptions: count.default(100_000),
    connections: count.default(20_000),
  }).prefault({}),
});

export type Settings = z.output<typeof settingsSchema>;
export type Limits = Settings['limits'];

export interface AccessOptions {
  host: string;
  /** Lets its bearer read and write. */
  token?: string;
  /** Lets its bearer read. With no `token` beside it, nobody can write. */
  readToken?: string;
  /** Allows listening beyond loopback with no token. */
  allowUnauthenticated?: boolean;
  /** The `server` key of `kith.json`, unchecked. */
  settings?: unknown;
}

const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');

function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family === 0 ? host.toLowerCase() === 'localhost' : loopback.check(host, family === 6 ? 'ipv6' : 'ipv4');
}

/** Refuses options that a server could not or should not start with, and fills in the default settings. */
export function checkServerOptions({
  host,
  token,
  readToken,
  allowUnauthenticated,
  settings,
}: AccessOptions): Settings {
  for (const [flag, value] of Object.entries({ '--token': token, '--read-token': readToken })) {
    if (value !== undefined && !/^[\x21-\x7e]+$/.test(value)) {
      throw refusal([flag], 'expected one or more printable ASCII characters and no spaces');
    }
  }
  if (token !== undefined && token === readToken) {
    throw refusal(['--read-token'], 'is the same as --token, so it would allow writes');
  }
  if (token === undefined && readToken === undefined && !allowUnauthenticated && !isLoopback(host)) {
    throw refusal(
      ['--host'],
      `anyone who can reach ${describe(host)} could read and change the graph; set --token, or pass --allow-unauthenticated`,
    );
  }
  return parseWith(settingsSchema, settings ?? {}, 'server');
}

/** The refusal for going over a limit. It names the key that raises it. */
export function overLimit(limits: Limits, key: keyof Limits, what: string): KithError {
  return new KithError('LIMIT_EXCEEDED', `${what}; the limit is ${limits[key]} (server.limits.${key})`);
}
