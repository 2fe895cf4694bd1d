import { Pacer } from './pacer.ts';

export function* piecesOf<Item>(items: readonly Item[], size: number): Generator<Item[]> {
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
}

/**
 * Runs a job for each piece of `count` items, with at most `concurrency` pieces under way. However long the whole takes,
 * other work then waits for one piece at most. It settles only when no piece is under way.
 */
export async function inPieces(
  count: number,
  mostPerPiece: number,
  concurrency: number,
  job: (from: number, to: number) => Promise<void>,
): Promise<void> {
  if (count <= 1) return count === 0 ? undefined : job(0, count);
  // The pieces make whole rounds, so that no thread is left with the last one while the others sit idle.
  const rounds = Math.max(1, Math.ceil(count / concurrency / Math.max(1, Math.floor(mostPerPiece))));
  const size = Math.ceil(count / concurrency / rounds);
  const pacer = new Pacer();
  const failures: unknown[] = [];
  let next = 0;
  const work = async () => {
    while (next < count && failures.length === 0) {
      const from = next;
      next += size;
      await job(from, Math.min(count, from + size)).catch((error) => failures.push(error));
      if (pacer.due) await pacer.pause();
    }
  };
  await Promise.all(Array.from({ length: concurrency }, work));
  if (failures.length > 0) throw failures[0];
}
