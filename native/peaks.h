// The hot part of vector hashing. src/engine/features/peaks.ts is its plain twin, and says what it computes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace kith {

constexpr size_t kPeakLanes = 16;

// One row of all the lanes. Unsigned, so that overflow wraps as it does in the twin.
typedef uint16_t Row __attribute__((vector_size(kPeakLanes * 2), aligned(2), may_alias));
typedef int16_t SignedRow __attribute__((vector_size(kPeakLanes * 2), aligned(2), may_alias));

struct PeakTask {
  const int16_t* vector;
  // A power of two, and at least 64.
  size_t rows;
  const int16_t* signs;
  size_t blocks;
  // A power of two up to 64.
  size_t width;
  // Room for one block.
  uint16_t* scratch;
  uint16_t* peaks;
};

// Lanes never mix, so the compiler needs no shuffles. Each kernel inlines this under its own instruction set.
__attribute__((always_inline)) inline void findPeaksInline(const PeakTask& task) {
  const size_t rows = task.rows;
  const Row* signs = reinterpret_cast<const Row*>(task.signs);
  Row* values = reinterpret_cast<Row*>(task.scratch);
  Row* peaks = reinterpret_cast<Row*>(task.peaks);
  for (size_t block = 0; block < task.blocks; block++, signs += rows) {
    for (size_t row = 0; row < rows; row++) values[row] = signs[row] * static_cast<uint16_t>(task.vector[row]);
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

}  // namespace kith
