// The inner loop of the class guesses. Its twin is src/engine/training/classes/weighted-rows.ts.
#pragma once

#include "arguments.h"

namespace kith {

inline double addRows(Arguments& args) {
  const auto matrix = args.f64();
  const auto starts = args.u32();
  const auto factors = args.f64();
  const uint32_t count = args.whole();
  const auto sums = args.f64();
  require(count % 4 == 0 && count <= starts.size && count <= factors.size, "a multiple of 4 rows, each with a factor");
  const auto rowAt = [&](uint32_t i) {
    const size_t start = starts.data[i];
    require(start + sums.size <= matrix.size, "rows within the matrix");
    return matrix.data + start;
  };
  for (uint32_t i = 0; i < count; i += 4) {
    const double *a = rowAt(i), *b = rowAt(i + 1), *c = rowAt(i + 2), *d = rowAt(i + 3);
    const double p = factors.data[i], q = factors.data[i + 1], r = factors.data[i + 2], s = factors.data[i + 3];
    for (size_t j = 0; j < sums.size; j++) sums.data[j] += (a[j] * p + b[j] * q) + (c[j] * r + d[j] * s);
  }
  return 0;
}

}  // namespace kith
