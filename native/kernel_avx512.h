// The kernel for AVX-512: 32 sums a register, compared straight into a mask.
#pragma once

#include "kernel.h"

#ifdef KITH_X86
#define KITH_AVX512 KITH_TARGET("avx512f,avx512bw,bmi")

namespace kith::avx512 {

KITH_AVX512 inline Hit* takeLanes(uint16_t* sums, uint32_t at, __m512i lowFloors, __m512i highFloors, Hit* out) {
  const uint64_t low = _mm512_cmpge_epu16_mask(_mm512_loadu_si512(sums + at), lowFloors);
  const uint64_t high = _mm512_cmpge_epu16_mask(_mm512_loadu_si512(sums + at + 32), highFloors);
  out = extractHits(low | high << 32, sums, at, out);
  _mm512_storeu_si512(sums + at, _mm512_setzero_si512());
  _mm512_storeu_si512(sums + at + 32, _mm512_setzero_si512());
  return out;
}

KITH_AVX512 inline size_t sweep(uint16_t* sums, uint32_t count, uint16_t least, Hit* hits) {
  const __m512i floor = _mm512_set1_epi16(static_cast<int16_t>(least));
  Hit* out = hits;
  for (uint32_t at = 0; at < count; at += kSweepLanes) out = takeLanes(sums, at, floor, floor, out);
  return out - hits;
}

KITH_AVX512 inline size_t sweepFloors(uint16_t* sums, uint32_t count, const uint16_t* floors, Hit* hits) {
  const __m512i one = _mm512_set1_epi16(1);
  Hit* out = hits;
  for (uint32_t at = 0; at < count; at += kSweepLanes) {
    out = takeLanes(sums, at, _mm512_max_epu16(_mm512_loadu_si512(floors + at), one),
                    _mm512_max_epu16(_mm512_loadu_si512(floors + at + 32), one), out);
  }
  return out - hits;
}

KITH_AVX512 inline void addDense(uint16_t* sums, const uint8_t* weights, size_t count, uint16_t factor) {
  addDenseInline(sums, weights, count, factor);
}

KITH_AVX512 inline size_t hashVector(const HashTask& task) { return hashVectorInline(task); }

KITH_AVX512 inline double squareDistance(const double* anchor, const float* vector, double factor, size_t size) {
  return squareDistanceInline(anchor, vector, factor, size);
}

using Floats = float __attribute__((vector_size(64)));

KITH_AVX512 inline void sumTrees(const ForestTask& task) { sumTreesInline<Floats>(task); }

inline bool supported() { return KITH_CPU_HAS("avx512f") && KITH_CPU_HAS("avx512bw") && KITH_CPU_HAS("bmi"); }

inline const Kernel kernel = {"avx512", supported, sweep, sweepFloors, addDense, hashVector, squareDistance, sumTrees};

}  // namespace kith::avx512
#endif
