import { createRequire } from 'node:module';
import type { Loader } from '../engine/options.ts';

const LABELLED_EVERY = 5;

interface Emoji {
  name: string;
  group: string;
  emoji_version: string;
}

/** Every emoji, under its own character as id, from the packages `unicode-emoji-json` and `emojilib`. */
export async function loadDemo(loader: Loader): Promise<void> {
  const require = createRequire(import.meta.url);
  const emojis: Record<string, Emoji> = require('unicode-emoji-json');
  const keywords: Record<string, string[] | undefined> = require('emojilib');
  loader.declare({ name: { type: 'text' }, keywords: { type: 'set' }, version: { type: 'number' } });
  await loader.upsertPoints(
    Object.entries(emojis).map(([id, { name, group, emoji_version }], i) => ({
      id,
      // The first keyword is only the name again.
      features: { name, keywords: keywords[id]?.slice(1) ?? [], version: Number(emoji_version) },
      label: i % LABELLED_EVERY === 0 ? group : undefined,
    })),
  );
}
