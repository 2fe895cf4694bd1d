import type { Duplex } from 'node:stream';
import { CloseCode } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { readJson } from './json-reader.ts';

const PING_MS = 30_000;
const MAX_RUNNING = 128;
const MAX_UNREAD_BYTES = 2 ** 20;

/** A WebSocket with flow control: nothing more is read from a client that is far ahead of its answers. */
export class Wire {
  readonly #socket: WebSocket;
  readonly #stream: Duplex;
  readonly #maxUnsentBytes: number;
  readonly #unread: Buffer[] = [];
  #handle: (message: unknown) => void = () => {};
  #unreadBytes = 0;
  #reading = false;
  #running = 0;
  #silentPings = 0;
  #behind = false;
  #onIdle: (() => void) | undefined;

  /** `stream` is the connection under the socket. */
  constructor(socket: WebSocket, stream: Duplex, maxUnsentBytes: number) {
    this.#socket = socket;
    this.#stream = stream;
    this.#maxUnsentBytes = maxUnsentBytes;
    const pings = setInterval(() => this.#ping(), PING_MS);
    socket.on('message', (bytes: Buffer) => {
      this.#unread.push(bytes);
      this.#unreadBytes += bytes.length + 100;
      if (this.#unreadBytes > MAX_UNREAD_BYTES) socket.pause();
      void this.#read();
    });
    socket.on('ping', () => this.#dropIfFlooded());
    socket.on('pong', () => {
      this.#silentPings = 0;
    });
    // ws has already closed the socket, with the code that says why.
    socket.on('error', () => {});
    socket.on('close', () => clearInterval(pings));
  }

  /** Messages are parsed, and come in order. */
  onMessage(handle: (message: unknown) => void): void {
    this.#handle = handle;
  }

  /** Resolves once the text has left this process, or the socket has closed. */
  send(text: string): Promise<void> {
    return new Promise((resolve) => {
      this.#dropIfFlooded();
      if (this.#socket.readyState !== this.#socket.OPEN) return resolve();
      this.#cork();
      this.#socket.send(text, () => {
        // A slow reader's pong may be late, but making room for a text that had to wait shows that it is there.
        if (this.#behind) this.#silentPings = 0;
        resolve();
        void this.#read();
      });
    });
  }

  /** Counts an operation as running until it settles. */
  async during<Result>(operation: Promise<Result>): Promise<Result> {
    this.#running++;
    try {
      return await operation;
    } finally {
      this.#running--;
      this.#closeIfIdle();
      void this.#read();
    }
  }

  close(code?: number, reason?: string): void {
    this.#socket.resume();
    this.#socket.close(code, reason);
  }

  closeWhenIdle(code: number, reason: string): void {
    this.#onIdle = () => this.close(code, reason);
    this.#closeIfIdle();
  }

  #closeIfIdle(): void {
    // By the next turn, the answer to the last operation has been sent.
    if (this.#onIdle && this.#running === 0) setImmediate(this.#onIdle);
  }

  async #read(): Promise<void> {
    if (this.#reading) return;
    this.#reading = true;
    const socket = this.#socket;
    while (this.#unread.length > 0 && this.#running < MAX_RUNNING && socket.bufferedAmount < MAX_UNREAD_BYTES) {
      const bytes = this.#unread.shift() as Buffer;
      const message = socket.readyState === socket.OPEN ? await readJson(bytes).catch(() => null) : null;
      this.#unreadBytes -= bytes.length + 100;
      if (socket.readyState !== socket.OPEN) continue;
      if (typeof message === 'object' && message !== null) this.#handle(message);
      else this.close(CloseCode.BadRequest, 'Invalid message received');
    }
    this.#reading = false;
    if (socket.isPaused && this.#unreadBytes <= MAX_UNREAD_BYTES) socket.resume();
  }

  /** Whatever is sent in this turn, such as a result and its `complete`, leaves in one system call. */
  #cork(): void {
    if (this.#stream.writableCorked > 0) return;
    this.#stream.cork();
    process.nextTick(() => this.#stream.uncork());
  }

  #dropIfFlooded(): void {
    if (this.#socket.bufferedAmount > this.#maxUnsentBytes) this.#socket.terminate();
  }

  #ping(): void {
    this.#behind = this.#socket.bufferedAmount > 0;
    // Pongs go unread while the socket is paused to wait for our own work.
    if (this.#socket.isPaused && !this.#behind) this.#silentPings = 0;
    if (++this.#silentPings > 3) this.#socket.terminate();
    else this.#socket.ping();
  }
}
