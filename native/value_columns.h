// The pair features of values that are not sets of terms. Each names its twin under src/engine, which gives the layout.
#pragma once

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "term_overlap.h"

namespace kith {

inline double doubleAt(const uint32_t* words, size_t index = 0) {
  double value;
  std::memcpy(&value, words + 2 * index, sizeof value);
  return value;
}

inline double squareApart(const uint32_t* a, const uint32_t* b, size_t from, size_t to) {
  double square = 0;
  for (size_t i = from; i < to; i++) square += (doubleAt(a, i) - doubleAt(b, i)) * (doubleAt(a, i) - doubleAt(b, i));
  return square;
}

// features/vector.ts
inline void compareVectors(const uint32_t* a, const uint32_t* b, double square, double radius, bool euclidean, float* out) {
  const double mine = doubleAt(a, 1), theirs = doubleAt(b, 1);
  const double cosine = (mine * mine + theirs * theirs - square) / (2 * (mine * theirs));
  out[1] = square == 0 ? 1 : std::isnan(cosine) ? 0 : std::clamp(cosine, -1.0, 1.0);
  const double distance = std::sqrt(square) / radius, rounded = out[1];
  out[0] = euclidean ? 1 / (1 + 2 * distance) : (rounded + std::sqrt(rounded * rounded + 0.01)) / (1 + std::sqrt(1.01));
  out[2] = std::log(1 + 10 * distance);
}

// features/number.ts
inline void compareNumbers(const uint32_t* a, const uint32_t* b, double scale, float* out) {
  const double difference = std::min(std::abs(doubleAt(a) - doubleAt(b)), DBL_MAX);
  const double larger = std::max(std::abs(doubleAt(a)), std::abs(doubleAt(b)));
  const bool same = difference == 0;
  out[0] = same ? 1 : 1 / (1 + std::sqrt(difference / (scale > 0 ? scale : larger / 10)));
  out[1] = same;
  out[2] = same ? 0 : difference / larger;
  out[3] = std::log(1 + difference);
  out[4] = std::abs(doubleAt(a, 1) - doubleAt(b, 1));
}

// features/category.ts
inline void compareCategories(const uint32_t* a, const uint32_t* b, float* out) {
  const bool same = doubleAt(a) == doubleAt(b);
  out[0] = same;
  out[1] = same ? floatAt(b + 2) : 0;
}

// features/geo.ts
inline void comparePlaces(const uint32_t* a, const uint32_t* b, double halfAlike, float* out) {
  const double km = std::sqrt(squareApart(a, b, 0, 3));
  out[0] = 1 / (1 + std::sqrt(km / halfAlike));
  out[1] = std::log(1 + km * 100);
}

// classes/part.ts
class ClassAgreement {
 public:
  void anchor(const uint32_t* entries) {
    for (size_t i = 0; i < kKept; i++) anchor_[entries[i] % kClasses] += probabilityOf(entries[i]);
  }

  void compare(const uint32_t* entries, float* out) const {
    double sum = 0;
    for (size_t i = 0; i < kKept; i++) sum += anchor_[entries[i] % kClasses] * probabilityOf(entries[i]);
    const double agreement = std::min(1.0, sum);
    out[0] = agreement;
    out[1] = std::log((agreement + 0.002) / (1.002 - agreement));
  }

 private:
  static constexpr size_t kKept = 6, kClasses = 64;

  static double probabilityOf(uint32_t entry) { return (entry >> 6) * (entry >> 6) / 1048576.0; }

  std::array<double, kClasses> anchor_{};
};

}  // namespace kith
