// Looks for one point's codes in another's text. Its twin is src/engine/features/codes.ts, which also gives the layout.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace kith {

inline std::array<double, 5> searchCodes(const uint32_t* codes, const uint32_t* filter) {
  const uint32_t mask = filter[0] - 1;
  const uint32_t* next = codes + 1 + codes[0];
  const uint32_t count = *next++;
  double best = -1, worst = 1, rarest = -1, found = 0, lost = 0;
  for (uint32_t code = 0; code < count; code++) {
    const uint32_t grams = *next & 255;
    const double rarity = (*next++ >> 8) / 16.0;
    uint32_t hits = 0;
    for (const uint32_t* end = next + grams; next < end; next++) {
      const uint32_t word = filter[1 + (*next >> 10 & mask)];
      hits += word >> (*next & 31) & word >> (*next >> 5 & 31) & 1;
    }
    const double share = static_cast<double>(hits) / grams;
    if (code == 0) rarest = share;
    best = std::max(best, share);
    worst = std::min(worst, share);
    double& most = hits == grams ? found : lost;
    most = std::max(most, rarity);
  }
  return {best, count > 0 ? worst : -1, rarest, found, lost};
}

inline void compareCodes(const uint32_t* a, const uint32_t* b, float* out) {
  const auto there = searchCodes(a, b), back = searchCodes(b, a);
  for (size_t measure = 0; measure < there.size(); measure++) {
    out[2 * measure] = std::min(there[measure], back[measure]);
    out[2 * measure + 1] = std::max(there[measure], back[measure]);
  }
}

}  // namespace kith
