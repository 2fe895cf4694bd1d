// How far two texts of each kind agree. The twins are the `compare` methods in src/engine/evidence/kinds.
#pragma once

#include "alignment.h"

namespace kith {

inline Level comparePlain(const Wording& a, const Wording& b, Alignment& alignment) { return alignment.compare(a, b); }

inline Level compareTitles(const Wording& a, const Wording& b, Alignment& alignment) {
  const Level level = alignment.compare(a, b);
  return level >= kPartial && alignment.numbersDiffer() ? kConflict : level;
}

inline Level comparePeople(const Wording& a, const Wording& b, Alignment& alignment) {
  const Level level = alignment.compare(a, b);
  return level >= kClose && std::max(a.details[0], 1u) != std::max(b.details[0], 1u) ? kConflict : level;
}

inline Level compareAddresses(const Wording& a, const Wording& b, Alignment& alignment) {
  const Level level = alignment.compare(a, b);
  const auto differ = [&](int i) { return a.details[i] != 0 && b.details[i] != 0 && a.details[i] != b.details[i]; };
  return level >= kPartial && (differ(0) || differ(1)) ? kConflict : level;
}

inline Level compareEmails(const Wording& a, const Wording& b, Alignment&) {
  if (a.key == b.key) return kSame;
  const Spelling first = a.spelling(), second = b.spelling();
  if (withinEdits(first, second, 2)) return kTypo;
  const int mailbox = a.details[0];
  if (mailbox > 0 && a.details[0] == b.details[0] && commonPrefix(first, second) >= mailbox) return kClose;
  return std::min(first.length, second.length) >= 16 && withinEdits(first, second, 4) ? kPartial : kDifferent;
}

inline Level comparePhones(const Wording& a, const Wording& b, Alignment&) {
  if (a.key == b.key) return kSame;
  const Spelling first = a.spelling(), second = b.spelling();
  const int shorter = std::min(first.length, second.length);
  if (shorter >= 7 && commonSuffix(first, second) == shorter) return kContained;
  return withinEdits(first, second, 1) ? kTypo : kDifferent;
}

inline Level compareIdentifiers(const Wording& a, const Wording& b, Alignment& alignment) {
  if (a.key == b.key) return kSame;
  const Spelling first = a.spelling(), second = b.spelling();
  const auto [shorter, longer] = std::minmax(first.length, second.length);
  alignment.rarity = std::max(0.0, alignment.rarity - 2);
  if (longer >= 4 && withinEdits(first, second, 1)) return kTypo;
  if (shorter >= 4 && std::max(commonPrefix(first, second), commonSuffix(first, second)) == shorter) return kContained;
  return shorter >= 6 && withinEdits(first, second, 2) ? kPartial : kDifferent;
}

inline Level compareDates(const Wording& a, const Wording& b, Alignment& alignment) {
  if (a.key == b.key) return kSame;
  const int64_t x = a.details[0], y = b.details[0];
  const int64_t years = std::abs(x / 10000 - y / 10000);
  const bool swapped = x % 100 == y / 100 % 100 && y % 100 == x / 100 % 100;
  if (x > 0 && (x == y || (years == 0 && swapped))) return kContained;
  alignment.rarity = std::max(0.0, alignment.rarity - 2);
  if (a.characters <= 8 && withinEdits(a.spelling(), b.spelling(), 1)) return kTypo;
  if (x == 0 || y == 0) return kDifferent;
  if (x / 100 == y / 100 || (x % 10000 == y % 10000 && x % 10000 > 101)) return kClose;
  alignment.rarity /= 2;
  return years == 0 ? kPartial : years == 1 ? kSlight : kDifferent;
}

inline double temper(double rarity, double unique, double most = 5) {
  return rarity <= unique ? rarity : unique + std::min(most, 0.3 * (rarity - unique));
}

// Writes the level and the shared rarity, as src/engine/evidence/text-field.ts does.
template <Level (*compare)(const Wording&, const Wording&, Alignment&)>
void weighTexts(const Wording& a, const Wording& b, double unique, float* out) {
  Alignment alignment;
  alignment.rarity = std::min(a.rarity, b.rarity);
  const Level level = a.key < b.key ? compare(a, b, alignment) : compare(b, a, alignment);
  const int forLength = level >= kClose ? std::clamp(std::min(a.count, b.count) - 10, 0, 15) : 0;
  out[0] = level;
  out[1] = level <= kDifferent ? 0 : temper(alignment.rarity, unique, std::max(level >= kTypo ? 8 : 5, 5 + forLength));
}

}  // namespace kith
