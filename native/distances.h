// The inner loop of comparing vectors. Its twin is src/engine/features/distances.ts.
#pragma once

#include <numeric>

#include "arguments.h"

namespace kith {

// Puts in place of each row's factor the squared distance from the anchor to the row's vector times that factor.
inline double squareDistances(Arguments& args) {
  constexpr size_t kSums = 8;
  const auto anchor = args.f64();
  const auto values = args.f32();
  const auto starts = args.u32();
  const auto factors = args.f64();
  const uint32_t from = args.whole(), to = args.whole();
  require(to <= starts.size && to <= factors.size, "rows within the starts and the factors");
  for (uint32_t row = from; row < to; row++) {
    const size_t start = starts.data[row];
    require(start + anchor.size <= values.size, "vectors within the values");
    const float* vector = values.data + start;
    const double factor = factors.data[row];
    const auto squareAt = [&](size_t i) {
      const double difference = anchor.data[i] - vector[i] * factor;
      return difference * difference;
    };
    double sums[kSums] = {};
    size_t i = 0;
    for (; i + kSums <= anchor.size; i += kSums) {
      for (size_t lane = 0; lane < kSums; lane++) sums[lane] += squareAt(i + lane);
    }
    for (; i < anchor.size; i++) sums[i % kSums] += squareAt(i);
    factors.data[row] = std::accumulate(sums, sums + kSums, 0.0);
  }
  return 0;
}

}  // namespace kith
