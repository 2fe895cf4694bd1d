// The kernel for AVX2: 16 sums a register.
#pragma once

#include "kernel.h"

#ifdef KITH_X86
#define KITH_AVX2 KITH_TARGET("avx2,bmi")

namespace kith::avx2 {

KITH_AVX2 inline __m256i load(const void* from) { return _mm256_loadu_si256(static_cast<const __m256i*>(from)); }

KITH_AVX2 inline void clearLanes(uint16_t* sums) {
  for (int i = 0; i < 4; i++) _mm256_storeu_si256(reinterpret_cast<__m256i*>(sums) + i, _mm256_setzero_si256());
}

// AVX2 has no unsigned comparison of 16-bit lanes, but a saturating subtraction leaves what is over the bar.
KITH_AVX2 inline __m256i excess(const uint16_t* sums, __m256i bar) { return _mm256_subs_epu16(load(sums), bar); }

KITH_AVX2 inline uint64_t nonzeroLanes(__m256i low, __m256i high) {
  const __m256i zero = _mm256_setzero_si256();
  const __m256i packed = _mm256_packs_epi16(_mm256_cmpeq_epi16(low, zero), _mm256_cmpeq_epi16(high, zero));
  return ~static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_permute4x64_epi64(packed, 0xd8)));
}

KITH_AVX2 inline Hit* takeLanes(uint16_t* sums, uint32_t at, __m256i a, __m256i b, __m256i c, __m256i d, Hit* out) {
  const __m256i any = _mm256_or_si256(_mm256_or_si256(a, b), _mm256_or_si256(c, d));
  if (_mm256_movemask_epi8(_mm256_cmpeq_epi16(any, _mm256_setzero_si256())) != -1) {
    out = extractHits(nonzeroLanes(a, b) | nonzeroLanes(c, d) << 32, sums, at, out);
  }
  clearLanes(sums + at);
  return out;
}

KITH_AVX2 inline size_t sweep(uint16_t* sums, uint32_t count, uint16_t least, Hit* hits) {
  const __m256i bar = _mm256_set1_epi16(static_cast<int16_t>(least - 1));
  Hit* out = hits;
  for (uint32_t at = 0; at < count; at += kSweepLanes) {
    const uint16_t* s = sums + at;
    out = takeLanes(sums, at, excess(s, bar), excess(s + 16, bar), excess(s + 32, bar), excess(s + 48, bar), out);
  }
  return out - hits;
}

KITH_AVX2 inline size_t sweepFloors(uint16_t* sums, uint32_t count, const uint16_t* floors, Hit* hits) {
  const __m256i one = _mm256_set1_epi16(1);
  Hit* out = hits;
  for (uint32_t at = 0; at < count; at += kSweepLanes) {
    __m256i over[4];
    for (int i = 0; i < 4; i++) over[i] = excess(sums + at + 16 * i, _mm256_subs_epu16(load(floors + at + 16 * i), one));
    out = takeLanes(sums, at, over[0], over[1], over[2], over[3], out);
  }
  return out - hits;
}

KITH_AVX2 inline void addDense(uint16_t* sums, const uint8_t* weights, size_t count, uint16_t factor) {
  addDenseInline(sums, weights, count, factor);
}

KITH_AVX2 inline size_t hashVector(const HashTask& task) { return hashVectorInline(task); }

KITH_AVX2 inline double squareDistance(const double* anchor, const float* vector, double factor, size_t size) {
  return squareDistanceInline(anchor, vector, factor, size);
}

using Floats = float __attribute__((vector_size(32)));

KITH_AVX2 inline void sumTrees(const ForestTask& task) { sumTreesInline<Floats>(task); }

inline bool supported() { return KITH_CPU_HAS("avx2") && KITH_CPU_HAS("bmi"); }

inline const Kernel kernel = {"avx2", supported, sweep, sweepFloors, addDense, hashVector, squareDistance, sumTrees};

}  // namespace kith::avx2
#endif
