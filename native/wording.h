// A text as evidence reads it, and the distance between spellings. The twins are wording.ts and spelling.ts in
// src/engine/evidence, which also give the layout.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>

namespace kith {

struct Spelling {
  const uint8_t* bytes;
  int length;
};

inline int commonPrefix(Spelling a, Spelling b) {
  int count = 0;
  while (count < std::min(a.length, b.length) && a.bytes[count] == b.bytes[count]) count++;
  return count;
}

inline int commonSuffix(Spelling a, Spelling b) {
  int count = 0;
  while (count < std::min(a.length, b.length) && a.bytes[a.length - 1 - count] == b.bytes[b.length - 1 - count]) count++;
  return count;
}

// It tries sixteen places at a time by their first and last bytes. That reads up to 15 bytes before `whole`, which lie
// within its wording.
inline bool contains(Spelling whole, Spelling part) {
  using Bytes = uint8_t __attribute__((vector_size(16)));
  if (part.length == 0) return true;
  for (int end = whole.length - part.length + 1; end > 0; end -= 16) {
    Bytes firsts, lasts;
    std::memcpy(&firsts, whole.bytes + end - 16, 16);
    std::memcpy(&lasts, whole.bytes + end - 16 + part.length - 1, 16);
    const auto likely = (firsts == part.bytes[0]) & (lasts == part.bytes[part.length - 1]);
    uint64_t halves[2];
    std::memcpy(halves, &likely, 16);
    if ((halves[0] | halves[1]) == 0) continue;
    for (int at = std::max(0, end - 16); at < end; at++) {
      if (likely[at - end + 16] && std::memcmp(whole.bytes + at, part.bytes, part.length) == 0) return true;
    }
  }
  return false;
}

// Whether at most `most` insertions, deletions, replacements and swaps make one spelling the other. The first character
// that differs must take one of the four, and for the few edits that are ever allowed, trying each beats a table.
inline bool withinEdits(Spelling a, Spelling b, int most) {
  if (std::abs(a.length - b.length) > most) return false;
  const int same = commonPrefix(a, b);
  if (std::max(a.length, b.length) - same <= most) return true;
  if (most == 0) return false;
  const auto after = [&](int i, int j) {
    return withinEdits({a.bytes + same + i, a.length - same - i}, {b.bytes + same + j, b.length - same - j}, most - 1);
  };
  const bool swapped = std::min(a.length, b.length) - same >= 2 && a.bytes[same] == b.bytes[same + 1] && a.bytes[same + 1] == b.bytes[same];
  return after(1, 1) || after(1, 0) || after(0, 1) || (swapped && after(2, 2));
}

struct Word {
  static constexpr uint8_t kHasDigit = 1, kOnlyDigits = 2, kAttested = 4;
  static constexpr uint32_t kSound = 0xffff, kRoot = ~kSound;

  int32_t hash;
  uint32_t letters;
  uint32_t alias;
  uint8_t rarity, flags, length, start;
};

struct Wording {
  static constexpr uint32_t kMostCharacters = 255;

  int32_t key;
  int32_t count;
  uint32_t characters;
  float bound;
  float rarity;
  uint32_t details[2];
  uint32_t filter[8];

  const Word* begin() const { return reinterpret_cast<const Word*>(this + 1); }
  const Word* end() const { return begin() + count; }
  bool whole() const { return characters <= kMostCharacters; }
  Spelling spelling() const { return {reinterpret_cast<const uint8_t*>(end()), static_cast<int>(std::min(characters, kMostCharacters))}; }
  Spelling spell(const Word& word) const { return {spelling().bytes + word.start, word.length}; }

  bool hasDigits() const {
    return std::any_of(begin(), end(), [](const Word& word) { return word.flags & Word::kHasDigit; });
  }

  bool rowHas(uint32_t hash) const {
    uint32_t has = 1;
    for (int shift = 0; shift < 32; shift += 8) has &= filter[hash >> (shift + 5) & 7] >> (hash >> shift & 31);
    return has;
  }
};

}  // namespace kith
