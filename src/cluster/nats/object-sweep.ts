// An object is a stream's messages under two subjects: its chunks, and then a description that names them.
import { pause } from '../../engine/threads/lifetime.ts';
import { overNats, unlessUnavailable } from '../retry.ts';
import { BUCKET, type Nats } from './connection.ts';
import { OBJECTS, serverTime, UPLOAD_MS } from './objects.ts';

const [CHUNKS, DESCRIPTIONS] = [`$O.${BUCKET}.C.`, `$O.${BUCKET}.M.`];

export interface StoredObject {
  name: string;
  /** By the clock of NATS. The object's own `mtime` is by that of the node that wrote it. */
  stored: number;
}

function lastUnder({ manager }: Nats, subject: string) {
  return overNats('listing objects', () => manager.streams.getMessage(OBJECTS, { last_by_subj: subject }));
}

/** A purge needs no room in the store, and unlike the client's `delete` it leaves no marker behind. */
async function purge({ manager }: Nats, filter: string): Promise<void> {
  await overNats('deleting an object', () => manager.streams.purge(OBJECTS, { filter }));
}

/** The client's own list ends early, and in silence, when it loses its consumer. This one is whole or it fails. */
async function contentsOf(nats: Nats) {
  const { state } = await overNats('listing objects', () =>
    nats.manager.streams.info(OBJECTS, { subjects_filter: `$O.${BUCKET}.>` }),
  );
  const subjects = Object.keys(state.subjects ?? {});
  const objects = [];
  for (const description of subjects.filter((subject) => subject.startsWith(DESCRIPTIONS))) {
    const message = await lastUnder(nats, description);
    if (!message) continue;
    const { name, nuid, deleted } = message.json<{ name: string; nuid: string; deleted?: boolean }>();
    objects.push({ name, stored: message.time.getTime(), deleted, description, chunks: `${CHUNKS}${nuid}` });
  }
  return { objects, uploads: subjects.filter((subject) => subject.startsWith(CHUNKS)) };
}

export async function deleteObjects(nats: Nats, unwanted: (object: StoredObject) => boolean): Promise<void> {
  for (const object of (await contentsOf(nats)).objects) {
    if (!object.deleted && !unwanted(object)) continue;
    await purge(nats, object.description);
    await purge(nats, object.chunks);
  }
}

/** Removes the chunks that no object names, and that have not been added to for `idleMs`. */
export async function dropLostChunks(nats: Nats, idleMs = 2 * UPLOAD_MS): Promise<void> {
  const before = (await serverTime(nats)) - idleMs;
  const { objects, uploads } = await contentsOf(nats);
  const named = new Set(objects.map(({ chunks }) => chunks));
  for (const chunks of uploads.filter((subject) => !named.has(subject))) {
    const last = await lastUnder(nats, chunks);
    if (last && last.time.getTime() < before) await purge(nats, chunks);
  }
}

/** Clears away interrupted uploads now and then, until it is told to stop. */
export async function sweepUploads(nats: Nats, ended: AbortSignal): Promise<void> {
  while (!ended.aborted) {
    await unlessUnavailable(dropLostChunks(nats));
    await pause(UPLOAD_MS, ended).catch(() => {});
  }
}
