// The points of a bucket that a good share of all points have: a weight for each slot, and 0 for one not in it.
// Summing it takes vector instructions alone, at well under a tenth of the cost of a posting for each slot.
#pragma once

#include <cstdint>
#include <vector>

namespace kith {

class DenseList {
 public:
  // A list turns dense when it has one slot in 16, and turns back only well below that, so that it does not waver.
  static bool suits(size_t size, size_t slots) { return size >= 256 && size * 16 >= slots; }
  static bool stillSuits(size_t size, size_t slots) { return size >= 128 && size * 32 >= slots; }

  // Slots from this one up are not in the list.
  uint32_t slots() const { return weights_.size(); }
  const uint8_t* weights() const { return weights_.data(); }
  size_t bytes() const { return sizeof *this + weights_.capacity(); }

  // Returns whether the slot was in the list before.
  bool set(uint32_t slot, uint8_t weight) {
    if (slot >= weights_.capacity()) weights_.reserve(slot + slot / 8 + 64);
    if (slot >= weights_.size()) weights_.resize(weights_.capacity());
    const bool had = weights_[slot] != 0;
    weights_[slot] = weight;
    return had;
  }

 private:
  std::vector<uint8_t> weights_;
};

template <class Sum>
__attribute__((always_inline)) inline void addDenseInline(Sum* __restrict sums, const uint8_t* __restrict weights, size_t count, Sum factor) {
  for (size_t i = 0; i < count; i++) sums[i] += weights[i] * factor;
}

}  // namespace kith
