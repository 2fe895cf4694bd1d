import { namesCode } from '../../features/infer.ts';
import { Level } from '../levels.ts';
import { commonPrefix, commonSuffix, editDistance } from '../spelling.ts';
import { shareOf, type TextKind } from '../text-kind.ts';

/** One or two groups of letters and digits, or any number of groups of digits. */
const CODE = /^(?=.*\d)([a-z\d][a-z\d_./:-]*|[a-z\d]{1,4} [a-z\d]{1,4}|\d+( \d+)+)$/;
/** Without their dots, 1.23.4.5 and 12.3.4.5 would be equal. */
const IP_ADDRESS = /^\d{1,3}(\.\d{1,3}){3}$/;

/** A code, such as a tax number, a part number or a postcode. Spaces, punctuation and leading zeros do not count. */
export const identifier: TextKind<null> = {
  shownBy: (column) => shareOf(column, CODE) >= 0.8,
  namedBy: (column) => namesCode(column.name) && shareOf(column, /^\S+( \S+)?$/) >= 0.8,
  fit: (column) => ({
    role: column.variety >= 0.3 && shareOf(column, /.{6}/) >= 0.5 ? 'key' : 'attribute',
    state: null,
  }),
  read(text) {
    const code = IP_ADDRESS.test(text) ? text : text.replace(/[^\p{L}\p{N}+#]+/gu, '').replace(/^0+(?=\d)/, '');
    return { words: code === '' ? [] : [code] };
  },
  compare(a, b, alignment) {
    if (a.key === b.key) return Level.same;
    const shorter = Math.min(a.length, b.length);
    const longer = Math.max(a.length, b.length);
    // Codes are handed out in order, so a near miss says less than it does of a name.
    alignment.rarity = Math.max(0, alignment.rarity - 2);
    if (longer >= 4 && editDistance(a, b, 1) <= 1) return Level.typo;
    if (shorter >= 4 && Math.max(commonPrefix(a, b), commonSuffix(a, b)) === shorter) return Level.contained;
    return shorter >= 6 && editDistance(a, b, 2) <= 2 ? Level.partial : Level.different;
  },
  coded: true,
};
