// The evidence of values other than text, and the rules. Each names its twin in src/engine/evidence.
#pragma once

#include "text_kinds.h"
#include "value_columns.h"

namespace kith {

// tail.ts
struct Tail {
  double distance, rarity, power;

  double rarityWithin(double apart) const { return std::max(0.0, rarity + power * std::log(distance / apart)); }
};

inline Level levelOfNearness(double rarity, double close) {
  return rarity >= close ? kClose : rarity >= 3 ? kPartial : rarity >= 1.5 ? kSlight : kDifferent;
}

// scalar-fields.ts. A category has no tail.
inline void weighScalars(const uint32_t* a, const uint32_t* b, double close, double allowance, const Tail* tail, float* out) {
  const bool same = doubleAt(a) == doubleAt(b);
  const double nearness = same ? doubleAt(a, 1) : tail ? tail->rarityWithin(std::sqrt(squareApart(a, b, 2, 5))) : 0;
  const double commoner = std::min(doubleAt(a, 1), doubleAt(b, 1));
  out[0] = same ? kSame : levelOfNearness(std::min(nearness, commoner + allowance), close);
  out[1] = std::min(nearness, commoner);
}

// derived-fields.ts. `overlap` is the columns that TermOverlap wrote.
inline void weighLists(const float* overlap, double unique, float* out) {
  const double cosine = overlap[0], containment = overlap[1];
  if (cosine > 0.9999) out[0] = kSame;
  else if (containment > 0.9999 && cosine >= 0.5) out[0] = kContained;
  else out[0] = cosine >= 0.7 ? kClose : cosine >= 0.4 ? kPartial : cosine > 0 ? kSlight : kDifferent;
  out[1] = cosine > 0 ? temper(std::sqrt(std::expm1(double{overlap[2]})), unique) : 0;
}

// derived-fields.ts. `columns` is what compareVectors wrote.
inline void weighVectors(const float* columns, double unique, const Tail& tail, float* out) {
  const double distance = std::expm1(double{columns[2]}) / 10;
  const double rarity = distance == 0 ? INFINITY : tail.rarityWithin(distance);
  out[0] = distance == 0 ? kSame : levelOfNearness(rarity, unique + 5);
  out[1] = temper(rarity, unique);
}

// rules.ts
inline void boundByKeys(const uint32_t* a, const uint32_t* b, float least, float most, float* bounds) {
  if (doubleAt(a) == doubleAt(b)) bounds[0] = std::max(bounds[0], least);
  else bounds[1] = std::min(bounds[1], most);
}

// near-rule.ts
struct NearRule {
  double least, fewestShared, leastOverlap, longerThanAPhrase, phraseOverlap;

  void bound(const uint32_t* a, const uint32_t* b, float* bounds) const {
    // It stops once so many words are unshared that the rest cannot make up for them.
    const int32_t needed = std::max(fewestShared, leastOverlap * (a[0] + b[0]) / (1 + leastOverlap) - 1);
    const int32_t mine = a[0], theirs = b[0];
    int32_t shared = 0;
    for (int32_t i = 1, j = 1; i <= mine && j <= theirs && shared + 1 + std::min(mine - i, theirs - j) >= needed;) {
      const int32_t x = a[i], y = b[j];
      shared += x == y;
      i += x <= y;
      j += y <= x;
    }
    const double overlap = shared < longerThanAPhrase ? phraseOverlap : leastOverlap;
    if (shared >= std::max(fewestShared, overlap * (mine + theirs - shared))) bounds[0] = std::max<float>(bounds[0], least);
  }
};

}  // namespace kith
