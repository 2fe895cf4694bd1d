import { Presets, SingleBar } from 'cli-progress';
import { type Logger, pino } from 'pino';
import type { Progress } from '../engine/engine.ts';
import { describe, refusal } from '../engine/errors.ts';

const LOGGED_EVERY_MS = 5_000;
const LEVELS = ['debug', 'info', 'warn', 'error'];

/** Says what a command is doing, on standard error. */
export class Reporter {
  readonly log: Logger;
  readonly #noted = new Set<string>();
  #bar: SingleBar | undefined;
  #loggedAt = performance.now();

  /** With `structured`, whatever is not a terminal gets JSON lines. */
  constructor({ structured = false } = {}) {
    const plain = { write: (line: string) => this.#print(JSON.parse(line)) };
    const level = process.env.KITH_LOG_LEVEL || 'info';
    if (!LEVELS.includes(level))
      throw refusal(['KITH_LOG_LEVEL'], `expected one of ${LEVELS.join(', ')}, got ${describe(level)}`);
    const options = {
      level,
      formatters: { level: (level: string) => ({ level }) },
      timestamp: pino.stdTimeFunctions.isoTime,
    };
    this.log = pino(options, structured && !process.stderr.isTTY ? pino.destination({ dest: 2, sync: true }) : plain);
  }

  /** A warning that is given once, however often its cause comes up. */
  readonly note = (message: string): void => {
    if (!this.#noted.has(message)) this.log.warn(message);
    this.#noted.add(message);
  };

  /** A bar on a terminal; elsewhere a line every few seconds. */
  readonly progress = ({ stage, fraction }: Progress): void => {
    if (process.stderr.isTTY) {
      if (!this.#bar) {
        const format = '{bar} {percentage}% {stage}';
        this.#bar = new SingleBar(
          { format, barsize: 24, clearOnComplete: true, linewrap: true },
          Presets.shades_classic,
        );
        this.#bar.start(1, fraction, { stage });
      }
      this.#bar.update(fraction, { stage });
    } else if (performance.now() - this.#loggedAt >= LOGGED_EVERY_MS) {
      this.#loggedAt = performance.now();
      this.log.info({ stage, fraction }, fraction > 0 ? `${stage} (${Math.floor(100 * fraction)}%)` : stage);
    }
  };

  /** Takes the bar away. The next progress brings it back. */
  clear(): void {
    this.#bar?.stop();
    this.#bar = undefined;
  }

  [Symbol.dispose](): void {
    this.clear();
  }

  #print({ level, msg, err }: { level: string; msg: string; err?: { stack?: string } }): void {
    this.clear();
    const prefix = level === 'info' || level === 'debug' ? '' : `${level === 'warn' ? 'warning' : 'error'}: `;
    process.stderr.write(`${prefix}${msg}\n${err?.stack ? `${err.stack}\n` : ''}`);
  }
}

/** As in `1 point` and `2,708 points`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
