// The routines that have a version for each instruction set. Every version gives the same bits.
#pragma once

#include <cstddef>
#include <cstdint>

#include "cross_polytope.h"
#include "dense_list.h"
#include "distances.h"
#include "forest.h"

// The tests define KITH_EMULATE_X86 to run kernels that the CPU lacks, through SIMDe.
#if defined(KITH_EMULATE_X86)
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#define KITH_X86 1
#define KITH_TARGET(features)
#define KITH_CPU_HAS(feature) true
#elif defined(__x86_64__)
#include <immintrin.h>
#define KITH_X86 1
#define KITH_TARGET(features) __attribute__((target(features)))
#define KITH_CPU_HAS(feature) __builtin_cpu_supports(feature)
#endif

namespace kith {

// Sweeps go over a multiple of this many sums.
constexpr uint32_t kSweepLanes = 64;

// A sum's position in the high 16 bits, and the sum in the low 16.
using Hit = uint32_t;

struct Kernel {
  const char* name;
  bool (*supported)();
  // Writes a hit for each sum of at least `least` (1 or more), zeroes all the sums, and returns the number of hits.
  size_t (*sweep)(uint16_t* sums, uint32_t count, uint16_t least, Hit* hits);
  // The same, with a floor for each position. A sum of 0 is never a hit.
  size_t (*sweepFloors)(uint16_t* sums, uint32_t count, const uint16_t* floors, Hit* hits);
  // Adds each weight, times the factor, to its sum.
  void (*addDense)(uint16_t* sums, const uint8_t* weights, size_t count, uint16_t factor);
  size_t (*hashVector)(const HashTask& task);
  double (*squareDistance)(const double* anchor, const float* vector, double factor, size_t size);
  void (*sumTrees)(const ForestTask& task);
};

// Writes the hits for the set bits of `mask`, counted from position `first`.
inline Hit* extractHits(uint64_t mask, const uint16_t* sums, uint32_t first, Hit* hits) {
  for (; mask != 0; mask &= mask - 1) {
    const uint32_t at = first + __builtin_ctzll(mask);
    *hits++ = at << 16 | sums[at];
  }
  return hits;
}

}  // namespace kith
