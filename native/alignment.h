// Pairs off the words of two texts. Its twin is src/engine/evidence/alignment.ts, which gives the reasons for each rule.
#pragma once

#include <array>
#include <cmath>

#include "wording.h"

namespace kith {

enum Level { kMissing, kConflict, kDifferent, kSlight, kPartial, kClose, kContained, kTypo, kSame };

class Alignment {
 public:
  // The rarity of what the two texts share.
  double rarity = 0;

  bool numbersDiffer() const { return mine_.numeric && theirs_.numeric; }

  Level compare(const Wording& a, const Wording& b) {
    mine_.numeric = theirs_.numeric = false;
    if (a.key == b.key) return kSame;
    if (a.count != b.count && a.whole() && b.whole() && withinEdits(a.spelling(), b.spelling(), 1)) {
      if (withinEdits(a.spelling(), b.spelling(), 0)) return kSame;
      if (a.characters >= 8 && !a.hasDigits() && !b.hasDigits()) return kTypo;
    }
    matched_ = rarest_ = sum_ = 0;
    variants_ = false;
    matchEqual(a, b);
    if (mine_.count * theirs_.count <= kMostTries) {
      matchJoined(a, mine_, b, theirs_);
      matchJoined(b, theirs_, a, mine_);
      if (screen(a, b)) {
        matchAlike<Likeness::kTypo>(a, b);
        matchAlike<Likeness::kVariant>(a, b);
        matchAlike<Likeness::kGarbled>(a, b);
      }
    }
    const bool direct = matched_ > 0, complete = mine_.count + theirs_.count == 0;
    settle(a, mine_, b);
    settle(b, theirs_, a);
    const double moved = direct ? (mine_.moved + theirs_.moved) / 2 : std::min(mine_.moved, theirs_.moved);
    rarity = std::min(rarity, std::max(0.0, rarest_ + 0.7 * (sum_ - rarest_) + moved));

    if (complete) return variants_ ? kClose : kTypo;
    const bool allMoved = mine_.weight + theirs_.weight == 0;
    if (matched_ == 0) return allMoved ? kPartial : moved > 0 ? kSlight : kDifferent;
    const double overlap = matched_ / (matched_ + mine_.weight + theirs_.weight);
    const bool covered = allMoved || (mine_.weight + mine_.moved) * (theirs_.weight + theirs_.moved) == 0;
    if (covered && overlap >= 0.4) return variants_ ? kClose : kContained;
    if (overlap >= 0.4) return overlap >= 0.7 ? kClose : kPartial;
    rarity = std::min(rarity, moved);
    return overlap >= 0.1 ? kSlight : kDifferent;
  }

 private:
  enum class Likeness { kGarbled, kVariant, kTypo };
  static constexpr int kMostTries = 100;

  struct Leftovers {
    std::array<const Word*, 256> words;
    int count;
    double weight, moved;
    bool numeric;
  };

  static inline const std::array<double, 256> kWeights = [] {
    std::array<double, 256> weights;
    for (size_t rarity = 0; rarity < weights.size(); rarity++) weights[rarity] = std::sqrt(rarity / 16.0);
    return weights;
  }();

  static double weightOf(uint8_t rarity) { return kWeights[rarity]; }
  static bool bothNames(const Word& x, const Word& y) { return (x.alias & Word::kRoot) && (y.alias & Word::kRoot); }
  static bool isSigned(Spelling word) { return word.bytes[word.length - 1] < '0'; }

  using Lanes = int32_t __attribute__((vector_size(16)));

  // Of one number, or of each lane. The build names no instruction set, so the compiler's own count would be a call.
  template <class Bits>
  static Bits countBits(Bits bits) {
    bits -= bits >> 1 & 0x55555555;
    bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
    bits = (bits + (bits >> 4)) & 0x0f0f0f0f;
    bits += bits >> 8;
    return (bits + (bits >> 16)) & 63;
  }

  static uint32_t bitOf(const Wording& text, const Word* word) { return 1u << ((word - text.begin()) & 31); }

  static bool areNear(const Wording& a, const Word& x, const Wording& b, const Word& y, bool garbled) {
    const int longer = std::max(x.length, y.length);
    const int most = garbled ? (longer >= 9 ? 3 : longer >= 5 ? 2 : 0) : longer >= 7 ? 2 : longer >= 3 ? 1 : 0;
    if (std::min(x.length, y.length) < 2 || static_cast<int>(countBits(x.letters ^ y.letters)) > 2 * most) return false;
    return withinEdits(a.spell(x), b.spell(y), most);
  }

  static bool isSlip(const Wording& a, const Word& x, const Wording& b, const Word& y, bool garbled) {
    return !(x.flags & y.flags & (Word::kHasDigit | Word::kAttested)) && !bothNames(x, y) && areNear(a, x, b, y, garbled);
  }

  static bool isVariant(const Wording& a, const Word& x, const Wording& b, const Word& y) {
    const int shorter = std::min(x.length, y.length);
    if (((x.flags | y.flags) & Word::kHasDigit) || shorter == 0) return false;
    if (bothNames(x, y)) return (x.alias & Word::kRoot) == (y.alias & Word::kRoot);
    const Spelling first = a.spell(x), second = b.spell(y);
    const bool mayAbbreviate = shorter >= 3 || x.alias != 0 || y.alias != 0 || std::min(a.count, b.count) > 1;
    if (commonPrefix(first, second) == shorter) return mayAbbreviate && !isSigned(first) && !isSigned(second);
    if (shorter < 4) return false;
    const uint32_t sound = x.alias & Word::kSound;
    if (sound != 0 && sound == (y.alias & Word::kSound)) return withinEdits(first, second, std::min(3, shorter / 2));
    return (x.flags & y.flags & Word::kAttested) && areNear(a, x, b, y, false);
  }

  void share(double weight, double shared) {
    matched_ += weight;
    sum_ += shared;
    rarest_ = std::max(rarest_, shared);
  }

  void matchEqual(const Wording& a, const Wording& b) {
    std::array<uint8_t, 256> rarities;
    int mine = 0, theirs = 0, equal = 0;
    const Word *x = a.begin(), *y = b.begin(), *xEnd = a.end(), *yEnd = b.end();
    // Hashes come in no order that a CPU can predict, so each word is written down and then counted or not.
    while (x < xEnd && y < yEnd) {
      const int before = x->hash < y->hash, after = x->hash > y->hash;
      mine_.words[mine] = x;
      theirs_.words[theirs] = y;
      rarities[equal] = std::min(x->rarity, y->rarity);
      mine += before;
      theirs += after;
      equal += 1 - before - after;
      x += 1 - after;
      y += 1 - before;
    }
    for (int i = 0; i < equal; i++) share(2 * weightOf(rarities[i]), rarities[i] / 16.0);
    while (x < xEnd) mine_.words[mine++] = x++;
    while (y < yEnd) theirs_.words[theirs++] = y++;
    mine_.count = mine;
    theirs_.count = theirs;
  }

  void matchJoined(const Wording& own, Leftovers& wholes, const Wording& other, Leftovers& parts) {
    for (int i = wholes.count - 1; i >= 0 && parts.count > 1; i--) {
      const Word& whole = *wholes.words[i];
      if (whole.length < 4 || (whole.flags & Word::kOnlyDigits)) continue;
      const auto isPart = [&](const Word& word) {
        return !(word.letters & ~whole.letters) && word.length < whole.length && contains(own.spell(whole), other.spell(word));
      };
      // Its parts have all of its letters between them, which rules nearly every word out.
      uint32_t letters = 0;
      for (int j = 0; j < parts.count; j++) letters |= parts.words[j]->letters & ~whole.letters ? 0 : parts.words[j]->letters;
      if (letters != whole.letters) continue;
      int covered = 0, sum = 0;
      letters = 0;
      for (int j = 0; j < parts.count; j++) {
        if (!isPart(*parts.words[j])) continue;
        covered += parts.words[j]->length;
        sum += parts.words[j]->rarity;
        letters |= parts.words[j]->letters;
      }
      if (covered != whole.length || letters != whole.letters || !contains(other.spelling(), own.spell(whole))) continue;
      const int least = std::min<int>(whole.rarity, sum);
      share(2 * weightOf(least), least / 16.0);
      wholes.words[i] = wholes.words[--wholes.count];
      for (int j = parts.count - 1; j >= 0; j--) {
        if (isPart(*parts.words[j])) parts.words[j] = parts.words[--parts.count];
      }
    }
  }

  // Notes which pairs of leftovers could be alike in any way, and says whether any could. Nearly none can, and this finds
  // that out for four pairs at a time, without a branch. The twin tries them all.
  bool screen(const Wording& a, const Wording& b) {
    using Bits = uint32_t __attribute__((vector_size(16)));
    for (int i = 0; i < mine_.count; i++) partners_[mine_.words[i] - a.begin()] = 0;
    uint32_t any = 0;
    for (int from = 0; from < theirs_.count; from += 4) {
      const auto each = [&](auto read) {
        const auto at = [&](int lane) { return static_cast<int32_t>(read(*theirs_.words[std::min(from + lane, theirs_.count - 1)])); };
        return Lanes{at(0), at(1), at(2), at(3)};
      };
      const Lanes letters = each([](const Word& y) { return y.letters; }), lengths = each([](const Word& y) { return y.length; });
      const Lanes aliased = each([](const Word& y) { return y.alias; }) != 0, bits = each([&](const Word& y) { return bitOf(b, &y); });
      const Lanes initials = each([&](const Word& y) { return b.spell(y).bytes[0]; });
      for (int i = 0; i < mine_.count; i++) {
        const Word& x = *mine_.words[i];
        const int32_t length = x.length, initial = a.spell(x).bytes[0];
        // A comparison gives -1 in each lane where it holds.
        const Lanes more = lengths - length, longer = length + (more & (more > 0));
        const Lanes most = -((longer >= 3) + (longer >= 5) + (longer >= 9));
        const Lanes apart = reinterpret_cast<Lanes>(countBits(reinterpret_cast<Bits>(letters) ^ x.letters));
        const Lanes near = (more <= most) & (-more <= most) & (apart <= most + most);
        const Lanes possible = bits & (near | (initials == initial) | (aliased & -static_cast<int32_t>(x.alias != 0)));
        any |= partners_[&x - a.begin()] |= possible[0] | possible[1] | possible[2] | possible[3];
      }
    }
    return any != 0;
  }

  template <Likeness wanted>
  void matchAlike(const Wording& a, const Wording& b) {
    for (int i = mine_.count - 1; i >= 0; i--) {
      const uint32_t partners = partners_[mine_.words[i] - a.begin()];
      for (int j = theirs_.count - 1; j >= 0 && partners != 0; j--) {
        if (!(partners & bitOf(b, theirs_.words[j]))) continue;
        const Word &x = *mine_.words[i], &y = *theirs_.words[j];
        if (!(wanted == Likeness::kVariant ? isVariant(a, x, b, y) : isSlip(a, x, b, y, wanted == Likeness::kGarbled))) continue;
        const int least = std::min(x.rarity, y.rarity), shorter = std::min(x.length, y.length);
        const double kept = wanted == Likeness::kVariant
                                ? std::min(least / 16.0 - 1, 1.0 + shorter)
                                : least / 16.0 - (wanted == Likeness::kTypo ? 1 : 1.5) * std::max(0.5, 3.5 - 0.3 * shorter);
        share(2 * weightOf(least), std::max(0.0, kept));
        variants_ |= wanted != Likeness::kTypo;
        mine_.words[i] = mine_.words[--mine_.count];
        theirs_.words[j] = theirs_.words[--theirs_.count];
        break;
      }
    }
  }

  void settle(const Wording& own, Leftovers& leftovers, const Wording& other) {
    const bool fewWords = std::max(own.count, other.count) <= 12 && std::min(own.count, other.count) > 1;
    double weight = 0;
    int moved = 0, flags = 0;
    for (int i = 0; i < leftovers.count; i++) {
      const Word& word = *leftovers.words[i];
      const bool mayBeRunIn = word.flags & Word::kHasDigit ? !(word.flags & Word::kOnlyDigits) : fewWords;
      if (mayBeRunIn & (word.length >= 4) && contains(other.spelling(), own.spell(word))) {
        share(weightOf(word.rarity), word.rarity / 32.0);
        continue;
      }
      const int isMoved = -static_cast<int>(other.rowHas(word.hash));
      moved += word.rarity & isMoved;
      weight += weightOf(word.rarity & ~isMoved);
      flags |= word.flags & ~isMoved;
    }
    leftovers.weight = weight;
    leftovers.moved = moved / 16.0;
    leftovers.numeric |= flags & Word::kHasDigit;
  }

  Leftovers mine_, theirs_;
  // For each word of the first text, the bits of the words that it may be like.
  std::array<uint32_t, 256> partners_;
  double matched_, rarest_, sum_;
  bool variants_;
};

}  // namespace kith
