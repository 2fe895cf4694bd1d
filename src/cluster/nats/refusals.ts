import { KithError } from '../../engine/errors.ts';

/** NATS has said no, and will do so again until somebody changes its settings or makes room. */
export class Refusal extends KithError {
  /** JetStream's number for the error. */
  readonly number: number | undefined;

  constructor(message: string, number?: number) {
    super('UNAVAILABLE', message);
    this.number = number;
  }
}

export const NO_SUITABLE_SERVERS = 10005;
const STORE_FAILED = 10077;

const MORE_ROOM = "Give JetStream more storage, or raise the account's limit";
const FEWER_REPLICAS = 'Each replica needs a NATS server with room for it: start more, or lower --nats-replicas';

/** By the numbers in nats-server's errors.json. */
const remedies = new Map([
  [10002, MORE_ROOM],
  [NO_SUITABLE_SERVERS, FEWER_REPLICAS],
  [10023, MORE_ROOM],
  [10026, "Raise the account's limit on consumers"],
  [10027, "Kith needs four streams, so raise the account's limit"],
  [10028, MORE_ROOM],
  [10039, 'Enable JetStream for the account'],
  [10047, `${MORE_ROOM}, or lower --nats-max-bytes`],
  [10054, "Take the stream's limit on the size of a message away"],
  [10074, FEWER_REPLICAS],
  [STORE_FAILED, 'The stream is full: start a node with a larger --nats-max-bytes, or raise its limit in NATS'],
  [10109, 'A sealed stream cannot be written again'],
  [10113, 'Set one with --nats-max-bytes'],
  [10120, 'The account has no limits for this number of replicas: choose another with --nats-replicas'],
  [10122, 'Lower --nats-max-bytes'],
]);

/** What the client's errors have between them. */
type ClientError = Error & { code?: unknown; operation?: string; subject?: string };

/** The refusal behind an error of the NATS client. Undefined for one that may pass. */
export function refusalIn(error: unknown, doing: string): Refusal | undefined {
  if (!(error instanceof Error)) return undefined;
  const { name, message, code, operation, subject, cause }: ClientError = error;
  if (name === 'PermissionViolationError') {
    const action = operation === 'publish' ? 'publish' : 'subscribe';
    return new Refusal(`NATS does not let this user ${action} to ${subject}. docs/scaling.md lists the permissions`);
  }
  // A store also fails while its server stops.
  if (typeof code === 'number' && remedies.has(code) && (code !== STORE_FAILED || message.includes('maximum'))) {
    return new Refusal(`NATS refused while ${doing}: ${message}. ${remedies.get(code)}`, code);
  }
  return refusalIn(cause, doing);
}
