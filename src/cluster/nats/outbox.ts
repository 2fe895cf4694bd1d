/** How many bytes may be on their way to one node. NATS drops a client that is `max_pending` behind, by default 64 MB. */
const WINDOW_BYTES = 2 ** 21;
/** A message this small may go past the window by as much again, so that it does not wait for a large transfer. */
const SMALL_BYTES = 2 ** 14;

interface Flow {
  unconfirmed: number;
  confirming?: Promise<boolean>;
}

export interface Route {
  publish(node: string, message: Uint8Array): void;
  /** True once the node has read all that was published before, and false if it is gone. */
  confirm(node: string): Promise<boolean>;
}

/** Sends messages to other nodes no faster than they read them. */
export class Outbox {
  readonly #route: Route;
  readonly #flows = new Map<string, Flow>();

  constructor(route: Route) {
    this.#route = route;
  }

  /** False if the node went away first. While there is room, the messages are published before this returns. */
  async send(node: string, messages: Iterable<Uint8Array>): Promise<boolean> {
    const flow = this.#flows.get(node) ?? { unconfirmed: 0 };
    this.#flows.set(node, flow);
    for (const message of messages) {
      const window = message.length > SMALL_BYTES ? WINDOW_BYTES : 2 * WINDOW_BYTES;
      while (flow.unconfirmed >= window) if (!(await this.#confirm(node, flow))) return false;
      this.#route.publish(node, message);
      flow.unconfirmed += message.length;
      if (flow.unconfirmed >= WINDOW_BYTES / 2) void this.#confirm(node, flow);
    }
    return true;
  }

  #confirm(node: string, flow: Flow): Promise<boolean> {
    const bytes = flow.unconfirmed;
    flow.confirming ??= this.#route.confirm(node).then((there) => {
      flow.unconfirmed -= bytes;
      flow.confirming = undefined;
      return there;
    });
    return flow.confirming;
  }
}
