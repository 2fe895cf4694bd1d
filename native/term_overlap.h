// The overlap of two sets of terms. Its twin is src/engine/features/term-overlap.ts, which also gives the layout.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

namespace kith {

inline float floatAt(const uint32_t* word) {
  float value;
  std::memcpy(&value, word, sizeof value);
  return value;
}

inline const uint32_t* skipTerms(const uint32_t* terms) { return terms + 2 + terms[0]; }

// Whether the terms hold one with these 24 bits of hash.
inline bool holdsTerm(const uint32_t* terms, int32_t key) {
  const uint32_t* end = skipTerms(terms);
  const auto below = [](uint32_t term, int32_t wanted) { return static_cast<int32_t>(term) >> 8 < wanted; };
  const uint32_t* found = std::lower_bound(terms + 2, end, key, below);
  return found != end && static_cast<int32_t>(*found) >> 8 == key;
}

// Compares one set with many. The anchor's terms lie in cells of four, so that a look-up is one vector comparison and
// has no branch.
class TermOverlap {
 public:
  static constexpr size_t kColumns = 5;

  void anchor(const uint32_t* terms) {
    size_t size = 4;
    while (size < 2 * size_t{terms[0]}) size *= 2;
    cells_.assign(size, Cell{});
    crowdedOut_.clear();
    mask_ = size - 1;
    weight_ = floatAt(terms + 1);
    for (const uint32_t* term = terms + 2; term < skipTerms(terms); term++) {
      Cell& cell = cells_[*term >> 8 & mask_];
      if (cell[3] != 0) crowdedOut_.push_back(cell[3]);
      cell = Cell{*term, cell[0], cell[1], cell[2]};
    }
  }

  // The first of the columns.
  float cosine(const uint32_t* terms) const {
    const double shared = static_cast<float>(sharedWeight(terms + 2, skipTerms(terms)));
    return shared == 0 ? 0 : shared / std::sqrt(double{weight_} * floatAt(terms + 1));
  }

  void compare(const uint32_t* terms, float* out) const {
    const double shared = static_cast<float>(sharedWeight(terms + 2, skipTerms(terms)));
    const double less = std::min(weight_, floatAt(terms + 1)), more = std::max(weight_, floatAt(terms + 1));
    out[0] = shared == 0 ? 0 : shared / std::sqrt(less * more);
    out[1] = shared == 0 ? 0 : shared / less;
    out[2] = logOf(shared);
    out[3] = logOf(less - shared);
    out[4] = logOf(more - shared);
  }

 private:
  using Cell = uint32_t __attribute__((vector_size(16)));

  // A lane of 32 bits holds the weights of this many terms.
  static constexpr ptrdiff_t kTermsAtOnce = 1 << 16;

  static uint32_t weightOf(uint32_t term) { return (term & 255) * (term & 255); }

  // JavaScript's logarithm may differ in the last bit of a double, which reaches a float about once in a billion.
  static float logOf(double weight) { return weight == 0 ? 0 : std::log(1 + weight / 256); }

  uint64_t sharedWeight(const uint32_t* first, const uint32_t* last) const {
    uint64_t sum = 0;
    for (const uint32_t* term = first; term < last;) {
      Cell sums = {};
      for (const uint32_t* end = term + std::min(kTermsAtOnce, last - term); term < end; term++) {
        sums += reinterpret_cast<Cell>(cells_[*term >> 8 & mask_] == *term) & weightOf(*term);
      }
      sum += uint64_t{sums[0]} + sums[1] + sums[2] + sums[3];
    }
    const auto before = [](int32_t a, int32_t b) { return a < b; };
    for (uint32_t term : crowdedOut_) sum += std::binary_search(first, last, term, before) ? weightOf(term) : 0;
    return sum;
  }

  std::vector<Cell> cells_;
  std::vector<uint32_t> crowdedOut_;
  size_t mask_ = 0;
  float weight_ = 0;
};

}  // namespace kith
