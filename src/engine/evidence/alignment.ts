import { Level } from './levels.ts';
import { commonPrefix, contains, editDistance, type Spelling } from './spelling.ts';
import { ATTESTED, HAS_DIGIT, jointRarity, ONLY_DIGITS, ROOT, SOUND, type Wording } from './wording.ts';

/** How two words that are not equal may still be one word. A variant is an initial, a nickname or a sound-alike.
 * A garbled word has more slips than a typo. */
const [GARBLED, VARIANT, TYPO] = [0, 1, 2];
/** Past this many pairs of unmatched words, only equal words are matched. */
const MOST_TRIES = 100;
/** A word's part in the overlap, by its rarity in sixteenths. It rises slowly, so that one odd word decides nothing. */
const WEIGHTS = Float64Array.from({ length: 256 }, (_, rarity) => Math.sqrt(rarity / 16));

const blank = (): Spelling => ({ bytes: new Uint8Array(0), start: 0, length: 0 });
const [first, second] = [blank(), blank()];

/** The words of one text that found no partner. */
class Leftovers {
  readonly words = new Int32Array(256);
  count = 0;
  weight = 0;
  /** Whether one of them has a digit. */
  numeric = false;
  /** The rarity of the words that the other row has in another field. */
  moved = 0;
}

/** Pairs off the words of two texts. One object aligns many pairs in turn. */
export class Alignment {
  /** The rarity of what the two texts share. */
  rarity = 0;
  readonly #mine = new Leftovers();
  readonly #theirs = new Leftovers();
  #matched = 0;
  #variants = 0;
  #rarest = 0;
  #sum = 0;

  /** Whether each text has a number or a code that the other lacks. */
  get numbersDiffer(): boolean {
    return this.#mine.numeric && this.#theirs.numeric;
  }

  /** Aligns the texts, and says how far they agree. */
  compare(a: Wording, b: Wording): Level {
    const mine = this.#mine;
    const theirs = this.#theirs;
    mine.numeric = theirs.numeric = false;
    this.rarity = Math.min(a.rarity, b.rarity);
    if (a.key === b.key) return Level.same;
    if (a.count !== b.count && a.whole && b.whole) {
      // Spaces that were added or left out change the words, but hardly the spelling.
      const edits = editDistance(a, b, 1);
      if (edits === 0) return Level.same;
      if (edits === 1 && a.length >= 8 && !hasDigits(a) && !hasDigits(b)) return Level.typo;
    }
    this.#matched = this.#variants = this.#rarest = this.#sum = 0;
    this.#matchEqual(a, b);
    if (mine.count * theirs.count <= MOST_TRIES) {
      this.#matchJoined(a, mine, b, theirs);
      this.#matchJoined(b, theirs, a, mine);
      this.#matchAlike(a, b, TYPO);
      this.#matchAlike(a, b, VARIANT);
      this.#matchAlike(a, b, GARBLED);
    }
    const direct = this.#matched > 0;
    const complete = mine.count + theirs.count === 0;
    this.#settle(a, mine, b);
    this.#settle(b, theirs, a);
    const moved = direct ? (mine.moved + theirs.moved) / 2 : Math.min(mine.moved, theirs.moved);
    this.rarity = Math.min(this.rarity, Math.max(0, jointRarity(this.#rarest, this.#sum) + moved));

    if (complete) return this.#variants > 0 ? Level.close : Level.typo;
    if (!direct && this.#matched === 0) {
      return mine.weight + theirs.weight === 0 ? Level.partial : moved > 0 ? Level.slight : Level.different;
    }
    const overlap = this.#matched / (this.#matched + mine.weight + theirs.weight);
    const covered =
      (mine.weight + mine.moved) * (theirs.weight + theirs.moved) === 0 || mine.weight + theirs.weight === 0;
    if (covered && overlap >= 0.4) return this.#variants > 0 ? Level.close : Level.contained;
    if (overlap >= 0.4) return overlap >= 0.7 ? Level.close : Level.partial;
    // Long texts on one subject always share a few words, however rare.
    this.rarity = Math.min(this.rarity, moved);
    return overlap >= 0.1 ? Level.slight : Level.different;
  }

  #share(weight: number, rarity: number): void {
    this.#matched += weight;
    this.#sum += rarity;
    this.#rarest = Math.max(this.#rarest, rarity);
  }

  #matchEqual(a: Wording, b: Wording): void {
    const mine = this.#mine;
    const theirs = this.#theirs;
    mine.count = theirs.count = 0;
    let i = 0;
    let j = 0;
    while (i < a.count && j < b.count) {
      const x = a.hashAt(i);
      const y = b.hashAt(j);
      if (x < y) mine.words[mine.count++] = i++;
      else if (x > y) theirs.words[theirs.count++] = j++;
      else {
        const rarity = Math.min(a.rarityAt(i++), b.rarityAt(j++));
        this.#share(2 * WEIGHTS[rarity], rarity / 16);
      }
    }
    while (i < a.count) mine.words[mine.count++] = i++;
    while (j < b.count) theirs.words[theirs.count++] = j++;
  }

  /** Matches a word with the parts that the other text has it in, as "TH40" with "TH-40" and "backpack" with "back pack". */
  #matchJoined(own: Wording, wholes: Leftovers, other: Wording, parts: Leftovers): void {
    for (let i = wholes.count - 1; i >= 0 && parts.count > 1; i--) {
      const whole = wholes.words[i];
      const { length } = own.spell(whole, first);
      if (length < 4 || own.flagsAt(whole) & ONLY_DIGITS) continue;
      const isPart = (word: number) =>
        (other.lettersAt(word) & ~own.lettersAt(whole)) === 0 &&
        other.spell(word, second).length < length &&
        contains(first, second);
      let [covered, sum, letters] = [0, 0, 0];
      for (let j = 0; j < parts.count; j++) {
        if (!isPart(parts.words[j])) continue;
        covered += second.length;
        letters |= other.lettersAt(parts.words[j]);
        sum += other.rarityAt(parts.words[j]);
      }
      if (covered !== length || (own.lettersAt(whole) & ~letters) !== 0 || !contains(other, first)) continue;
      const rarity = Math.min(own.rarityAt(whole), sum);
      this.#share(2 * WEIGHTS[rarity], rarity / 16);
      wholes.words[i] = wholes.words[--wholes.count];
      for (let j = parts.count - 1; j >= 0; j--)
        if (isPart(parts.words[j])) parts.words[j] = parts.words[--parts.count];
    }
  }

  #matchAlike(a: Wording, b: Wording, wanted: number): void {
    const mine = this.#mine;
    const theirs = this.#theirs;
    for (let i = mine.count - 1; i >= 0; i--) {
      for (let j = theirs.count - 1; j >= 0; j--) {
        const x = mine.words[i];
        const y = theirs.words[j];
        if (!(wanted === VARIANT ? isVariant(a, x, b, y) : isSlip(a, x, b, y, wanted === GARBLED))) continue;
        const rarity = Math.min(a.rarityAt(x), b.rarityAt(y));
        // Short words lie one letter from many others, and an initial fits many words.
        const shorter = Math.min(first.length, second.length);
        const kept =
          wanted === VARIANT
            ? Math.min(rarity / 16 - 1, 1 + shorter)
            : rarity / 16 - (wanted === TYPO ? 1 : 1.5) * Math.max(0.5, 3.5 - 0.3 * shorter);
        this.#share(2 * WEIGHTS[rarity], Math.max(0, kept));
        if (wanted !== TYPO) this.#variants++;
        mine.words[i] = mine.words[--mine.count];
        theirs.words[j] = theirs.words[--theirs.count];
        break;
      }
    }
  }

  /** Weighs the leftovers, less the codes that the other text spells with other spaces and the words that have moved. */
  #settle(own: Wording, leftovers: Leftovers, other: Wording): void {
    leftovers.weight = leftovers.moved = 0;
    for (let i = 0; i < leftovers.count; i++) {
      const word = leftovers.words[i];
      const flags = own.flagsAt(word);
      const rarity = own.rarityAt(word);
      const { length } = own.spell(word, first);
      if (
        (flags & HAS_DIGIT
          ? !(flags & ONLY_DIGITS)
          : Math.max(own.count, other.count) <= 12 && Math.min(own.count, other.count) > 1) &&
        length >= 4 &&
        contains(other, first)
      ) {
        this.#share(WEIGHTS[rarity], rarity / 32);
      } else if (other.rowHas(own.hashAt(word))) leftovers.moved += rarity / 16;
      else {
        leftovers.weight += WEIGHTS[rarity];
        if (flags & HAS_DIGIT) leftovers.numeric = true;
      }
    }
  }
}

function hasDigits(text: Wording): boolean {
  for (let word = 0; word < text.count; word++) if (text.flagsAt(word) & HAS_DIGIT) return true;
  return false;
}

function countBits(bits: number): number {
  let count = 0;
  for (let rest = bits; rest !== 0 && count < 8; rest &= rest - 1) count++;
  return count;
}

/** Leaves the two spellings in `first` and `second`. */
function areNear(a: Wording, x: number, b: Wording, y: number, garbled = false): boolean {
  const longer = Math.max(a.spell(x, first).length, b.spell(y, second).length);
  const most = garbled ? (longer >= 9 ? 3 : longer >= 5 ? 2 : 0) : longer >= 7 ? 2 : longer >= 3 ? 1 : 0;
  if (Math.min(first.length, second.length) < 2 || countBits(a.lettersAt(x) ^ b.lettersAt(y)) > 2 * most) return false;
  return editDistance(first, second, most) <= most;
}

const bothNames = (a: number, b: number) => (a & ROOT) !== 0 && (b & ROOT) !== 0;

function isSlip(a: Wording, x: number, b: Wording, y: number, garbled: boolean): boolean {
  if (a.flagsAt(x) & b.flagsAt(y) & (HAS_DIGIT | ATTESTED) || bothNames(a.aliasAt(x), b.aliasAt(y))) return false;
  return areNear(a, x, b, y, garbled);
}

function isVariant(a: Wording, x: number, b: Wording, y: number): boolean {
  const flags = a.flagsAt(x) | b.flagsAt(y);
  const shorter = Math.min(a.spell(x, first).length, b.spell(y, second).length);
  if (flags & HAS_DIGIT || shorter === 0) return false;
  const mine = a.aliasAt(x);
  const theirs = b.aliasAt(y);
  if (bothNames(mine, theirs)) return (mine & ROOT) === (theirs & ROOT);
  // A lone letter is an initial only in a name, or beside other words: C is not short for cat, nor for C++.
  const mayAbbreviate = shorter >= 3 || mine !== 0 || theirs !== 0 || Math.min(a.count, b.count) > 1;
  if (commonPrefix(first, second) === shorter) return mayAbbreviate && !isSigned(first) && !isSigned(second);
  if (shorter >= 4 && (mine & SOUND) !== 0 && (mine & SOUND) === (theirs & SOUND)) {
    return editDistance(first, second, 3) <= Math.min(3, shorter / 2);
  }
  return shorter >= 4 && (a.flagsAt(x) & b.flagsAt(y) & ATTESTED) !== 0 && areNear(a, x, b, y);
}

function isSigned({ bytes, start, length }: Spelling): boolean {
  return bytes[start + length - 1] < 48;
}
