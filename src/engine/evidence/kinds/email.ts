import { Level } from '../levels.ts';
import { commonPrefix, editDistance } from '../spelling.ts';
import { shareOf, type TextKind } from '../text-kind.ts';

/** An e-mail address. A tag after a plus sign is left out, as are the dots that Gmail ignores. */
export const email: TextKind<null> = {
  shownBy: (column) => shareOf(column, /^[^\s@]+@[^\s@]+\.[^\s@]+$/) >= 0.5,
  namedBy: (column) => /(^| )e? ?mail( |$)/.test(column.name) && shareOf(column, /@/) >= 0.2,
  fit: () => ({ role: 'email', state: null }),
  read(text) {
    const bare = (/<(.+@.+)>/.exec(text)?.[1] ?? text).replace(/^mailto:|\s/g, '');
    const at = bare.lastIndexOf('@');
    if (at <= 0) return { words: bare === '' ? [] : [bare] };
    const domain = bare.slice(at + 1).replace('googlemail.', 'gmail.');
    const untagged = bare.slice(0, at).replace(/(?<=.)\+.*/, '');
    const mailbox = domain === 'gmail.com' ? untagged.replaceAll('.', '') : untagged;
    return { words: [`${mailbox}@${domain}`], details: [mailbox.length, 0] };
  },
  compare(a, b) {
    if (a.key === b.key) return Level.same;
    const edits = editDistance(a, b, 4);
    if (edits <= 2) return Level.typo;
    const mailbox = a.detail(0);
    if (mailbox > 0 && mailbox === b.detail(0) && commonPrefix(a, b) >= mailbox) return Level.close;
    return edits <= 4 && Math.min(a.length, b.length) >= 16 ? Level.partial : Level.different;
  },
  coded: true,
};
