import { startThread, type Thread } from '../threads/thread.ts';
import type { DiskService } from './disk-service.ts';
import { FrameWriter } from './frames.ts';

/** Adds a commit's edits to `frames`, and yields wherever it may be interrupted. */
export type Edits = (frames: FrameWriter) => Iterable<unknown>;

function stopProcess(error: Error): never {
  throw error;
}

/** The serving thread's end of the thread that writes one store. */
export class Disk {
  readonly thread: Thread<DiskService>;
  readonly #frames = new FrameWriter();

  constructor(path: string, onDeath: (error: Error) => void = stopProcess) {
    this.thread = startThread({ module: 'storage/disk-service', setup: path, inline: false, onDeath });
  }

  /** One at a time. Each chunk is packed while the one before is applied, and other work runs in between. */
  async commit(edits: Edits): Promise<void> {
    const frames = this.#frames;
    let applying: Promise<void> | undefined;
    try {
      for (const _ of edits(frames)) {
        if (!frames.full) continue;
        await applying;
        applying = this.thread.call('apply', frames.take());
      }
      await applying;
    } catch (error) {
      frames.take();
      await applying?.catch(() => {});
      await this.thread.call('abort');
      throw error;
    }
    await this.thread.call('commit', frames.take());
  }
}
