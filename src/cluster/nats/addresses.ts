import { refusal } from '../../engine/errors.ts';

export interface Addresses {
  /** Each is `host:port`. */
  servers: string[];
  insistsOnTls: boolean;
  login: { user?: string; pass?: string; token?: string };
}

const ESCAPING = 'In a user, password or token, write % as %25, a comma as %2C, / as %2F, ? as %3F and # as %23';

function parseUrl(text: string): URL {
  const whole = text.includes('://') ? text : `nats://${text}`;
  const url = /^(nats|tls):\/\/./.test(whole) && URL.canParse(whole) ? new URL(whole) : undefined;
  // After a bare / in a password, what came before it would be taken for the host.
  if (url?.hostname && !`${url.pathname}${url.search}${url.hash}`.includes('@')) return url;
  throw refusal(
    ['--nats'],
    `expected nats://HOST:PORT or tls://HOST:PORT, or several with commas between. ${ESCAPING}`,
  );
}

function decodeSecret(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw refusal(['--nats'], `a % is not followed by the code of a character. ${ESCAPING}`);
  }
}

/** Reads the value of `--nats`. No message quotes it, since it may hold a password. */
export function parseAddresses(list: string): Addresses {
  const urls = list.split(',').map((text) => parseUrl(text.trim()));
  const { username, password } = urls.find((url) => url.username) ?? urls[0];
  const [user, pass] = [username, password].map(decodeSecret);
  return {
    servers: urls.map(({ host }) => host),
    insistsOnTls: urls.some(({ protocol }) => protocol === 'tls:'),
    login: pass ? { user, pass } : user ? { token: user } : {},
  };
}
