import { KithError } from '../errors.ts';
import { Pacer } from '../threads/pacer.ts';
import { Audit } from './layout.ts';
import { Damage, type PageFile, readInt64, type Tree } from './page-file.ts';

/** LMDB leaves unwritten any last pages that a commit took and gave back, but never anything like this many. */
const MOST_UNWRITTEN_PAGES = 2 ** 20;

/** Reads every page in use, and returns the tree of entries if nothing is wrong. It writes nothing. */
export async function verifyStore(file: PageFile, path: string): Promise<Tree> {
  try {
    return await verify(file, path);
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    const advice = 'Nothing was changed; restore a backup into a new folder';
    throw new KithError('UNAVAILABLE', `the store ${path} is damaged: ${error.message}. ${advice}`);
  }
}

async function verify(file: PageFile, path: string): Promise<Tree> {
  const { data, free, lastPage } = file.snapshot();
  if (lastPage < 1 || lastPage > file.pages + MOST_UNWRITTEN_PAGES) {
    throw new Damage(`it should have ${lastPage + 1} pages, and has ${file.pages}`);
  }
  // A page that is both in use and free reads well today, and is overwritten by a later commit.
  const claimed = new Uint8Array(lastPage + 1).fill(1, 0, 2);
  function claim(first: number, count: number): void {
    for (let page = first; page < first + count; page++) {
      if (claimed[page] !== 0) throw new Damage(`page ${page} is listed twice, or lies past the last page`);
      claimed[page] = 1;
    }
  }

  const audit = new Audit(`the store ${path}`);
  const pacer = new Pacer();
  let entries = 0;
  for (const [key, value] of file.entries(data, { onPages: claim })) {
    audit.check(key, value);
    if (++entries % 16 === 0 && pacer.due) await pacer.pause();
  }
  audit.finish();
  if (entries !== data.entries) throw new Damage(`expected ${data.entries} entries, found ${entries}`);

  for (const [key, list] of file.entries(free, { onPages: claim })) {
    const freedBy = key.length === 8 ? readInt64(key, 0) : 0;
    if (freedBy < 1 || freedBy > free.transaction) throw new Damage('the list of free pages has a malformed key');
    for (const [first, count] of freeRuns(list)) claim(first, count);
  }
  return data;
}

/** A list is its length, then page numbers. Zero is padding, and -n makes the next number the first of n pages. */
function* freeRuns(list: Buffer): Generator<[first: number, count: number]> {
  function word(i: number): number {
    if (8 * i + 8 > list.length) throw new Damage('the list of free pages is malformed');
    return readInt64(list, 8 * i);
  }
  const length = word(0);
  if (length < 0) throw new Damage('the list of free pages is malformed');
  for (let i = 1; i <= length; i++) {
    const entry = word(i);
    if (entry > 0) yield [entry, 1];
    else if (entry < 0) yield [word(++i), -entry];
  }
}
