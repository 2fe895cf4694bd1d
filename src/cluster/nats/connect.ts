import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { checkServerIdentity, createSecureContext, type PeerCertificate } from 'node:tls';
import {
  type Authenticator,
  type ConnectionOptions,
  connect,
  credsAuthenticator,
  type NatsConnection,
} from '@nats-io/transport-node';
import { KithError, refusal } from '../../engine/errors.ts';
import { parseAddresses } from './addresses.ts';

export interface ConnectOptions {
  /** One URL, or several with commas between. `tls://` insists on TLS. It may hold `user:password@` or `token@`. */
  url: string;
  /** These four are paths of files, which are read again for each connection. */
  creds?: string;
  ca?: string;
  cert?: string;
  key?: string;
  /** For servers with `handshake_first`, which start TLS before they say anything. */
  tlsFirst?: boolean;
}

function read(flag: string, path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw refusal([flag], `cannot read ${path}: ${(error as Error).message}`);
  }
}

function readCredentials(path: string): Authenticator {
  const text = `${read('--nats-creds', path).replaceAll('\r\n', '\n')}\n`;
  const authenticator = credsAuthenticator(Buffer.from(text));
  try {
    authenticator();
  } catch {
    throw refusal(['--nats-creds'], `expected a NATS credentials file, with a user's JWT and seed, in ${path}`);
  }
  return authenticator;
}

/** The client closes for good if its authenticator throws, so a file that is being replaced leaves the last in use. */
function rotatingCredentials(path: string): Authenticator {
  let latest = readCredentials(path);
  return (nonce) => {
    try {
      latest = readCredentials(path);
    } catch {
      // The next connection reads it again.
    }
    return latest(nonce);
  };
}

function checkTlsFiles(options: ConnectOptions): void {
  if (!options.cert !== !options.key) throw refusal([], '--nats-cert and --nats-key go together');
  const [, cert, key] = (['ca', 'cert', 'key'] as const).map((name) => {
    const path = options[name];
    return path === undefined ? undefined : read(`--nats-${name}`, path);
  });
  try {
    createSecureContext({ cert, key });
  } catch (error) {
    const expected = 'expected a certificate and its private key, in PEM and with no passphrase';
    throw refusal(['--nats-cert'], `${expected}: ${(error as Error).message}`);
  }
}

/** The client gives these to Node's TLS. `onCheck` hears that a server has shown a certificate. */
function tlsOptions({ ca, cert, key, tlsFirst }: ConnectOptions, onCheck: () => void) {
  return {
    caFile: ca,
    certFile: cert,
    keyFile: key,
    handshakeFirst: tlsFirst,
    // When it starts TLS on a socket to an IP address, the client names no host, and Node then assumes "localhost".
    // Node calls this as a method of the options, which have the socket.
    checkServerIdentity(this: { servername?: string; socket?: Socket }, name: string, certificate: PeerCertificate) {
      onCheck();
      const host = this.servername || !this.socket ? name : (this.socket.remoteAddress ?? '');
      return checkServerIdentity(host, certificate);
    },
  };
}

function causeOf(error: unknown, { tlsFirst }: ConnectOptions): string {
  const { name, message, code } = error as NodeJS.ErrnoException;
  if (tlsFirst && code === 'ERR_SSL_WRONG_VERSION_NUMBER') {
    return 'the server does not start with TLS, so leave out --nats-tls-first';
  }
  const silent = name === 'TimeoutError' || code === 'ECONNRESET' || message.includes('an undefined error');
  if (!silent) return message;
  return `the server did not greet this node${tlsFirst ? '' : '; if it has handshake_first, pass --nats-tls-first'}`;
}

/** The connection that it gives reconnects for ever. */
export async function connectTo(options: ConnectOptions): Promise<NatsConnection> {
  const { servers, insistsOnTls, login } = parseAddresses(options.url);
  checkTlsFiles(options);
  const common: ConnectionOptions = {
    name: 'kith',
    ...login,
    ...(options.creds && { authenticator: rotatingCredentials(options.creds) }),
    maxReconnectAttempts: -1,
    // Credentials that have expired may yet be replaced.
    ignoreAuthErrorAbort: true,
    reconnectTimeWait: 250,
    pingInterval: 5_000,
    noAsyncTraces: true,
  };
  let needsTls = Boolean(insistsOnTls || options.ca || options.cert || options.tlsFirst);
  const tls = tlsOptions(options, () => {
    needsTls = true;
  });
  try {
    // To have its own check of certificates the client must insist on TLS, so a server that has none takes a second try.
    return await connect({ ...common, servers, tls, reconnectJitterTLS: 100 }).catch((error) =>
      needsTls || error.name === 'TimeoutError' ? Promise.reject(error) : connect({ ...common, servers }),
    );
  } catch (error) {
    throw new KithError('UNAVAILABLE', `cannot connect to NATS at ${servers.join(', ')}: ${causeOf(error, options)}`);
  }
}
