import { encodeEpoch } from './epoch-codec.ts';
import { Edit, type FrameWriter } from './frames.ts';
import { FORMAT, keyOf, requestKey, Table, toJson } from './layout.ts';
import type { StoreChange } from './store.ts';

/** A value needs adjacent pages. Parts of this size fill eight of them, and fit in the gaps that an old epoch leaves. */
const EPOCH_PART_BYTES = 65_500;

/** Null removes the key. */
export function setJson(frames: FrameWriter, key: Buffer, value: unknown): void {
  if (value === null) frames.add(Edit.remove, key);
  else frames.put(key, toJson(value));
}

export function* changeEdits(frames: FrameWriter, changes: readonly StoreChange[]): Generator<void> {
  for (const change of changes) {
    switch (change.kind) {
      case 'point':
        frames.put(keyOf(Table.point, change.key), change.record);
        break;
      case 'delete':
        frames.add(Edit.removePoint, keyOf(Table.point, change.key));
        break;
      case 'label':
        setJson(frames, keyOf(Table.label, change.key), change.label);
        break;
      case 'judgement':
        setJson(frames, keyOf(Table.judgement, change.a, change.b), change.similar);
        setJson(frames, keyOf(Table.judgement, change.b, change.a), change.similar);
        break;
      case 'request':
        setJson(frames, requestKey(change.id), change.result && [change.id, change.result]);
        break;
      case 'head':
        setJson(frames, keyOf(Table.head), change.head);
        break;
      case 'epoch':
        // Format 2 differs from 1 only in its epochs, so a store moves up with the first that is written.
        setJson(frames, keyOf(Table.format), FORMAT);
        yield* epochEdits(frames, change.epoch);
        break;
      default:
        throw new TypeError(`unknown change ${JSON.stringify(change satisfies never)}`);
    }
    yield;
  }
}

/** Each section is its length in JSON, then its parts, keyed by their offsets. */
function* epochEdits(frames: FrameWriter, epoch: unknown): Generator<void> {
  frames.add(Edit.removeAll, keyOf(Table.epoch));
  for (const [section, bytes] of encodeEpoch(epoch).entries()) {
    setJson(frames, keyOf(Table.epoch, section), bytes.length);
    for (let offset = 0; offset < bytes.length; offset += EPOCH_PART_BYTES) {
      frames.put(keyOf(Table.epoch, section, offset), bytes.subarray(offset, offset + EPOCH_PART_BYTES));
      yield;
    }
  }
}
