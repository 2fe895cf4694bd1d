// The inner loop of comparing vectors. Its twin is `squareDistance` in src/engine/features/vector.ts.
#pragma once

#include <cstddef>
#include <cstring>

namespace kith {

// The squared distance from the anchor to the vector times its factor. It keeps eight sums, as its twin does.
__attribute__((always_inline)) inline double squareDistanceInline(const double* anchor, const float* vector, double factor, size_t size) {
  using Doubles = double __attribute__((vector_size(64)));
  using Floats = float __attribute__((vector_size(32)));
  Doubles sums = {};
  size_t i = 0;
  for (; i + 8 <= size; i += 8) {
    Doubles mine;
    Floats theirs;
    std::memcpy(&mine, anchor + i, sizeof mine);
    std::memcpy(&theirs, vector + i, sizeof theirs);
    const Doubles differences = mine - __builtin_convertvector(theirs, Doubles) * factor;
    sums += differences * differences;
  }
  double total = 0;
  for (size_t lane = 0; lane < 8; lane++) {
    const double difference = i + lane < size ? anchor[i + lane] - vector[i + lane] * factor : 0;
    total += sums[lane] + difference * difference;
  }
  return total;
}

}  // namespace kith
