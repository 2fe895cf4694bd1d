import { IncomingMessage } from 'node:http';

/**
 * A request that takes up an offer to upgrade only when it is to a WebSocket. Java's client and `curl --http2` offer
 * HTTP/2 with every request, and expect an ordinary answer from a server that declines. Node decides by this property,
 * and has an option for it only from version 22.21 on.
 */
export class Incoming extends IncomingMessage {
  get upgrade(): boolean {
    if (this.method === 'CONNECT') return true;
    const { upgrade, connection = '' } = this.headers;
    return upgrade?.toLowerCase() === 'websocket' && /\bupgrade\b/i.test(connection);
  }

  set upgrade(_offered: boolean) {}
}
