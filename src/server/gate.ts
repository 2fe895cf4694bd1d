import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { describe, KithError } from '../engine/errors.ts';
import type { AccessOptions, Settings } from './settings.ts';

export type Access = 'none' | 'read' | 'write';

const digest = (token: string) => createHash('sha256').update(token).digest();

export function requireAccess(access: Access, needed: 'read' | 'write'): void {
  if (access === 'none') {
    throw new KithError('UNAUTHENTICATED', 'expected a valid token, sent as "Authorization: Bearer TOKEN"');
  }
  if (needed === 'write' && access === 'read') throw new KithError('FORBIDDEN', 'this token can only read');
}

/** Decides who gets in, for every transport. */
export class Gate {
  readonly #tokens: [Access, Buffer][] = [];
  readonly #hosts: Set<string>;
  readonly #origins: Set<string>;

  constructor({ host, token, readToken }: AccessOptions, { hosts, origins }: Settings) {
    if (token !== undefined) this.#tokens.push(['write', digest(token)]);
    if (readToken !== undefined) this.#tokens.push(['read', digest(readToken)]);
    this.#hosts = new Set(['localhost', host.toLowerCase(), ...hosts]);
    this.#origins = new Set(origins);
  }

  /** What the value of an Authorization header allows. */
  accessOf(authorization: unknown): Access {
    if (this.#tokens.length === 0) return 'write';
    const token = typeof authorization === 'string' ? /^Bearer +(\S+)$/i.exec(authorization)?.[1] : undefined;
    if (token === undefined) return 'none';
    const given = digest(token);
    return this.#tokens.find(([, known]) => timingSafeEqual(known, given))?.[0] ?? 'none';
  }

  /**
   * Without a token, a web page could reach the server by pointing a name of its own at it (DNS rebinding). It cannot
   * do that with an address.
   */
  checkHost({ host = '' }: IncomingHttpHeaders): void {
    if (this.#tokens.length > 0 || this.#hosts.has('*')) return;
    const name = host.replace(/:\d*$/, '').toLowerCase();
    if (this.#hosts.has(name) || isIP(name.replace(/^\[(.*)\]$/, '$1')) !== 0) return;
    throw new KithError('FORBIDDEN', `unknown host ${describe(name)}; add it to server.hosts, or set a token`);
  }

  sharesWith(origin: string): boolean {
    return this.#origins.has(origin) || this.#origins.has('*');
  }

  /** Browsers do not apply CORS to WebSockets, so the server has to. Other clients send no Origin. */
  checkOrigin({ origin, host }: IncomingHttpHeaders): void {
    if (origin === undefined || this.sharesWith(origin)) return;
    if (URL.canParse(origin) && new URL(origin).host === host?.toLowerCase()) return;
    throw new KithError('FORBIDDEN', `unknown origin ${describe(origin)}; add it to server.origins`);
  }
}
