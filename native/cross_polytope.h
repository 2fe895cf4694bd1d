// Vector hashing. src/engine/features/cross-polytope.ts is its plain twin, and says what each step computes.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#define KITH_INLINE __attribute__((always_inline)) inline

namespace kith {

constexpr size_t kPeakLanes = 16;

// One row of all the lanes. Unsigned, so that overflow wraps as it does in the twin.
typedef uint16_t Row __attribute__((vector_size(kPeakLanes * 2), aligned(2), may_alias));
typedef int16_t SignedRow __attribute__((vector_size(kPeakLanes * 2), aligned(2), may_alias));

struct HashTask {
  const double* vector;
  const int16_t* flips;
  size_t dimensions;
  // A power of two, at least 64 and at least `dimensions`.
  size_t rows;
  // A sign for each lane of each row of each block.
  const int16_t* signs;
  // A multiple of kPeakLanes.
  size_t tables;
  // From 1 to 3.
  size_t factors;
  // A power of two up to 64.
  size_t width;
  size_t keep;
  // Room for every proposal.
  uint32_t* codes;

  size_t blocks() const { return (tables * factors * width + rows * kPeakLanes - 1) / (rows * kPeakLanes); }
  size_t proposals() const { return tables * (factors + 1); }
};

// False for a vector with no direction.
KITH_INLINE bool rotate(const HashTask& task, double* __restrict rotated, uint16_t* __restrict rounded) {
  const size_t rows = task.rows;
  double square = 0;
  for (size_t i = 0; i < task.dimensions; i++) square += task.vector[i] * task.vector[i];
  for (size_t i = 0; i < task.dimensions; i++) rotated[i] = task.vector[i] * task.flips[i];
  std::fill(rotated + task.dimensions, rotated + rows, 0);
  for (double *v = rotated, *end = v + rows; v < end; v += 4) {
    const double a = v[0] + v[1], b = v[0] - v[1], c = v[2] + v[3], d = v[2] - v[3];
    v[0] = a + c, v[1] = b + d, v[2] = a - c, v[3] = b - d;
  }
  typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));
  for (size_t half = 1; half < rows / 4; half *= 2) {
    for (size_t start = 0; start < rows / 4; start += 2 * half) {
      for (Four *v = reinterpret_cast<Four*>(rotated) + start, *end = v + half; v < end; v++) {
        const Four a = v[0], b = v[half];
        v[0] = a + b, v[half] = a - b;
      }
    }
  }
  const double scale = 2048 / std::sqrt(square * rows);
  if (!(scale > 0 && scale < INFINITY)) return false;
  // The offset makes the value positive, so that cutting off its fraction rounds down.
  for (size_t i = 0; i < rows; i++) {
    rounded[i] = static_cast<int32_t>(std::min(std::max(0.0, rotated[i] * scale + 4096.5), 8192.0)) - 4096;
  }
  return true;
}

// Lanes never mix, so the compiler needs no shuffles.
KITH_INLINE void findPeaks(const HashTask& task, const uint16_t* vector, Row* values, Row* peaks) {
  const size_t rows = task.rows;
  const Row* signs = reinterpret_cast<const Row*>(task.signs);
  for (size_t block = 0; block < task.blocks(); block++, signs += rows) {
    for (size_t row = 0; row < rows; row++) values[row] = signs[row] * vector[row];
    size_t half = 1;
    for (; half * 2 < rows; half *= 4) {
      for (size_t start = 0; start < rows; start += 4 * half) {
        for (Row *v = values + start, *end = v + half; v < end; v++) {
          const Row a = v[0] + v[half], b = v[0] - v[half], c = v[2 * half] + v[3 * half], d = v[2 * half] - v[3 * half];
          v[0] = a + c, v[half] = b + d, v[2 * half] = a - c, v[3 * half] = b - d;
        }
      }
    }
    for (size_t row = 0; half < rows && row < half; row++) {
      const Row a = values[row], b = values[row + half];
      values[row] = a + b, values[row + half] = a - b;
    }
    for (size_t first = 0; first < rows; first += task.width) {
      Row best = {}, next = {}, position = {};
      const Row most = best + 511;
      for (size_t row = 0; row < task.width; row++, position += 2) {
        const Row value = values[first + row];
        const Row negative = (Row)((SignedRow)value >> 15);
        const Row size = ((value ^ negative) - negative) >> 5;
        const Row key = ((size < most ? size : most) << 7 | position) - negative;
        const Row lesser = key < best ? key : best;
        next = next < lesser ? lesser : next;
        best = best < key ? key : best;
      }
      *peaks++ = best;
      *peaks++ = next;
    }
  }
}

KITH_INLINE void propose(const HashTask& task, const Row* peaks, uint32_t* __restrict codes, Row* strengths) {
  const int bits = __builtin_ctzll(2 * task.width);
  for (size_t first = 0; first < task.tables; first += kPeakLanes, peaks += 2 * task.factors) {
    Row strength = {};
    for (size_t lane = 0; lane < kPeakLanes; lane++) codes[lane] = (first + lane) << (bits * task.factors);
    for (size_t factor = 0; factor < task.factors; factor++) {
      const Row position = peaks[2 * factor] & 127;
      strength += peaks[2 * factor] >> 7;
      for (size_t lane = 0; lane < kPeakLanes; lane++) codes[lane] |= uint32_t{position[lane]} << (bits * factor);
    }
    *strengths++ = strength;
    for (size_t factor = 0; factor < task.factors; factor++) {
      const Row best = peaks[2 * factor], next = peaks[2 * factor + 1], change = (best ^ next) & 127;
      uint32_t* changed = codes + (factor + 1) * kPeakLanes;
      for (size_t lane = 0; lane < kPeakLanes; lane++) changed[lane] = codes[lane] ^ uint32_t{change[lane]} << (bits * factor);
      *strengths++ = strength - (best >> 7) + (next >> 7);
    }
    codes += (task.factors + 1) * kPeakLanes;
  }
}

// No branch depends on the strengths: the cut is found a bit at a time, by counting.
KITH_INLINE size_t keepStrongest(const HashTask& task, const uint16_t* strengths) {
  const size_t proposals = task.proposals();
  const auto reaching = [&](uint16_t least) __attribute__((always_inline)) {
    uint16_t count = 0;
    for (size_t i = 0; i < proposals; i++) count += strengths[i] >= least;
    return count;
  };
  uint16_t cut = 0;
  for (uint16_t bit = 1024; bit > 0; bit /= 2) cut |= reaching(cut | bit) >= task.keep ? bit : 0;
  ptrdiff_t atCut = task.keep - reaching(cut + 1);
  size_t kept = 0;
  for (size_t i = 0; i < proposals; i++) {
    task.codes[kept] = task.codes[i];
    kept += (strengths[i] > cut) | ((strengths[i] == cut) & (atCut > 0));
    atCut -= strengths[i] == cut;
  }
  return kept;
}

struct HashScratch {
  std::vector<double> rotated;
  std::vector<uint16_t> rounded, values, peaks, strengths;

  static HashScratch& sizedFor(const HashTask& task) {
    thread_local HashScratch scratch;
    scratch.rotated.resize(task.rows);
    scratch.rounded.resize(task.rows);
    scratch.values.resize((task.rows + 2) * kPeakLanes);
    scratch.peaks.resize(2 * task.blocks() * task.rows / task.width * kPeakLanes);
    scratch.strengths.resize(task.proposals());
    return scratch;
  }
};

// Returns the number of codes. Each kernel inlines this under its own instruction set.
KITH_INLINE size_t hashVectorInline(const HashTask& task) {
  HashScratch& scratch = HashScratch::sizedFor(task);
  if (!rotate(task, scratch.rotated.data(), scratch.rounded.data())) return 0;
  uint16_t* aligned = scratch.values.data() + (-reinterpret_cast<uintptr_t>(scratch.values.data()) & 63) / 2;
  Row* peaks = reinterpret_cast<Row*>(scratch.peaks.data());
  findPeaks(task, scratch.rounded.data(), reinterpret_cast<Row*>(aligned), peaks);
  propose(task, peaks, task.codes, reinterpret_cast<Row*>(scratch.strengths.data()));
  return keepStrongest(task, scratch.strengths.data());
}

}  // namespace kith
