/** How far two values of one field agree. These numbers are pair features, so stored models depend on them. */
export const Level = {
  /** One of the two points has no value, or only a placeholder. */
  missing: 0,
  /** Alike but for a detail that tells things apart, such as a house number, a size or "Jr". */
  conflict: 1,
  different: 2,
  slight: 3,
  partial: 4,
  close: 5,
  /** One value is a shorter form of the other. */
  contained: 6,
  typo: 7,
  same: 8,
} as const;

export type Level = (typeof Level)[keyof typeof Level];

export const LEVELS = 9;

/** The pair features of a field. The rarity is that of what the two values share, as a negative log probability. */
export const fieldColumns = ['level', 'rarity'];

/**
 * Adding up the rarities of words overstates how rare they are together. So past the rarity of a value that only one
 * point has, more counts for less, and only up to a limit.
 */
export function temper(rarity: number, unique: number, most = 5): number {
  return rarity <= unique ? rarity : unique + Math.min(most, 0.3 * (rarity - unique));
}
