// Selection of the N highest dot products from a stream.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

namespace kith {

struct Match {
  uint32_t slot;
  uint32_t dot;
};

// A histogram stands in for the usual heap: it raises the threshold almost as fast, and an offer has no branches that
// depend on the order of the data.
class TopN {
 public:
  // No dot product will be above `highest`.
  void reset(uint32_t limit, uint32_t least, uint64_t highest) {
    limit_ = limit;
    least_ = least;
    for (shift_ = 0; (highest >> shift_) >= kBins;) shift_++;
    counts_.fill(0);
    bin_ = 0;
    above_ = 0;
    offered_.clear();
  }

  // Nothing below this can be among the best.
  uint32_t threshold() const { return least_; }

  void offer(Match match) {
    offered_.push_back(match);
    counts_[match.dot >> shift_]++;
    above_++;
  }

  void raiseThreshold() {
    if (above_ < limit_) return;
    while (bin_ + 1 < kBins && above_ - counts_[bin_] >= limit_) above_ -= counts_[bin_++];
    least_ = std::max(least_, bin_ << shift_);
  }

  // The best, by falling dot product and then by rising tie-break.
  void finish(const double* ties, std::vector<Match>& best) {
    ranked_.resize(offered_.size() + 1);
    size_t count = 0;
    for (const Match& match : offered_) {
      ranked_[count] = uint64_t{~match.dot} << 32 | match.slot;
      count += match.dot >= least_;
    }
    // Compared as bits, which orders non-negative doubles as numbers and gives any other value a place too.
    const auto tieOf = [ties](uint64_t key) {
      uint64_t bits;
      __builtin_memcpy(&bits, ties + static_cast<uint32_t>(key), sizeof bits);
      return bits;
    };
    const auto before = [&](uint64_t a, uint64_t b) { return (a ^ b) >> 32 ? a < b : tieOf(a) < tieOf(b); };
    const auto first = ranked_.begin();
    const auto cut = first + std::min<size_t>(count, limit_);
    if (count > 2 * size_t{limit_}) {
      std::nth_element(first, cut, first + count, before);
      count = limit_;
    }
    std::sort(first, first + count, before);
    best.clear();
    for (auto key = first; key < cut; ++key) best.push_back({static_cast<uint32_t>(*key), ~static_cast<uint32_t>(*key >> 32)});
  }

 private:
  static constexpr uint32_t kBins = 512;

  uint32_t limit_ = 0;
  uint32_t least_ = 1;
  uint32_t shift_ = 0;
  uint32_t bin_ = 0;
  uint32_t above_ = 0;
  std::array<uint32_t, kBins> counts_{};
  std::vector<Match> offered_;
  std::vector<uint64_t> ranked_;
};

}  // namespace kith
