// The kernel for any CPU.
#pragma once

#include "kernel.h"

namespace kith::scalar {

inline size_t sweep(uint16_t* sums, uint32_t count, uint16_t least, Hit* hits) {
  Hit* out = hits;
  for (uint32_t at = 0; at < count; at++) {
    if (sums[at] >= least) *out++ = at << 16 | sums[at];
    sums[at] = 0;
  }
  return out - hits;
}

inline size_t sweepFloors(uint16_t* sums, uint32_t count, const uint16_t* floors, Hit* hits) {
  Hit* out = hits;
  for (uint32_t at = 0; at < count; at++) {
    if (sums[at] >= floors[at] && sums[at] != 0) *out++ = at << 16 | sums[at];
    sums[at] = 0;
  }
  return out - hits;
}

inline void addDense(uint16_t* sums, const uint8_t* weights, size_t count, uint16_t factor) {
  addDenseInline(sums, weights, count, factor);
}

inline size_t hashVector(const HashTask& task) { return hashVectorInline(task); }

inline double squareDistance(const double* anchor, const float* vector, double factor, size_t size) {
  return squareDistanceInline(anchor, vector, factor, size);
}

using Floats = float __attribute__((vector_size(16)));

inline void sumTrees(const ForestTask& task) { sumTreesInline<Floats>(task); }

inline const Kernel kernel = {"scalar", [] { return true; }, sweep, sweepFloors, addDense, hashVector, squareDistance, sumTrees};

}  // namespace kith::scalar
