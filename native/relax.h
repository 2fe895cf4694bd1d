// The inner loop of label propagation. Its twin, with the meaning of each field, is src/engine/analytics/labels/relax.ts.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "arguments.h"

namespace kith {

inline double relaxRows(Arguments& args) {
  constexpr uint32_t kMaxWidth = 64;
  // Floats are summed this many at a time, so that a hub's total loses nothing that matters.
  constexpr uint32_t kRun = 16;
  constexpr uint32_t kLookAhead = 16;

  const auto scores = args.u16();
  const size_t width = args.whole();
  const double overshoot = args.number();
  const uint32_t count = args.whole();
  const auto nodes = args.u32(), ends = args.u32(), others = args.u32();
  const auto weights = args.f64(), denominators = args.f64(), limits = args.f64(), largest = args.f64();
  const auto previous = args.u16();
  require(width > 0 && width <= kMaxWidth, "a width from 1 to 64");
  require(count <= std::min({nodes.size, ends.size, denominators.size, limits.size, largest.size, previous.size / width}),
          "a count within the batch");
  const size_t rows = scores.size / width;
  const size_t links = std::min<size_t>({count > 0 ? ends.data[count - 1] : 0, others.size, weights.size});

  for (size_t i = 0, link = 0; i < count; i++) {
    require(nodes.data[i] < rows && ends.data[i] <= links, "nodes within the scores, and ends within the links");
    uint16_t* own = scores.data + nodes.data[i] * width;
    const double denominator = denominators.data[i];
    double residuals[kMaxWidth];
    for (size_t j = 0; j < width; j++) residuals[j] = -denominator * own[j];
    while (link < ends.data[i]) {
      float sums[kMaxWidth] = {};
      for (const size_t end = std::min<size_t>(link + kRun, ends.data[i]); link < end; link++) {
        const size_t ahead = std::min<size_t>(others.data[std::min(link + kLookAhead, links - 1)], rows - 1) * width;
        __builtin_prefetch(scores.data + ahead);
        __builtin_prefetch(scores.data + ahead + width / 2);
        __builtin_prefetch(scores.data + ahead + width - 1);
        require(others.data[link] < rows, "links within the scores");
        const uint16_t* row = scores.data + others.data[link] * width;
        const float weight = weights.data[link];
        for (size_t j = 0; j < width; j++) sums[j] += weight * row[j];
      }
      for (size_t j = 0; j < width; j++) residuals[j] += sums[j];
    }
    double most = 0;
    for (size_t j = 0; j < width; j++) most = std::max(most, std::abs(residuals[j]));
    largest.data[i] = most;
    if (most <= limits.data[i]) continue;
    std::copy_n(own, width, previous.data + i * width);
    const double gain = overshoot / denominator;
    for (size_t j = 0; j < width; j++) {
      own[j] = std::clamp(static_cast<int32_t>(own[j] + residuals[j] * gain + 0.5), 0, UINT16_MAX);
    }
  }
  return 0;
}

}  // namespace kith
