// Selection of the N highest dot products from a stream.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <utility>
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
  void reset(uint64_t limit, uint32_t least, uint64_t highest) {
    limit_ = limit;
    least_ = least;
    for (shift_ = 0; (highest >> shift_) >= kBins;) shift_++;
    counts_.fill(0);
    bin_ = 0;
    above_ = 0;
    size_ = 0;
  }

  // Nothing below this can be among the best.
  uint32_t threshold() const { return least_; }

  // Offers `matchAt(i)` for each i below `count`. Those under the threshold are passed over.
  template <class MatchAt>
  void offer(size_t count, MatchAt matchAt) {
    if (offered_.size() < size_ + count) offered_.resize(2 * (size_ + count));
    Match* const first = offered_.data() + size_;
    Match* out = first;
    for (size_t i = 0; i < count; i++) {
      const Match match = matchAt(i);
      const bool taken = match.dot >= least_;
      counts_[binOf(match)] += taken;
      *out = match;
      out += taken;
    }
    size_ += out - first;
    above_ += out - first;
    raiseThreshold();
  }

  // Every offer at or above the threshold, by falling bin.
  void finalists(std::vector<Match>& out) {
    size_t count = 0;
    uint32_t highest = bin_;
    for (size_t i = 0; i < size_; i++) {
      const Match match = offered_[i];
      offered_[count] = match;
      count += binOf(match) >= bin_;
      highest = std::max(highest, binOf(match));
    }
    for (uint32_t bin = highest + 1, start = 0; bin-- > bin_;) start += std::exchange(counts_[bin], start);
    out.resize(count);
    for (size_t i = 0; i < count; i++) out[counts_[binOf(offered_[i])]++] = offered_[i];
  }

  // Cuts finalists, or any of them in the same order, to the best `limit`: by falling dot product, then by rising tie.
  void rank(std::vector<Match>& matches, size_t limit, const double* ties) const {
    // Compared as bits, which orders non-negative doubles as numbers and gives any other value a place too.
    const auto tieOf = [ties](Match match) {
      uint64_t bits;
      std::memcpy(&bits, ties + match.slot, sizeof bits);
      return bits;
    };
    const auto before = [&](Match a, Match b) { return a.dot != b.dot ? a.dot > b.dot : tieOf(a) < tieOf(b); };
    const auto cut = matches.begin() + std::min(limit, matches.size());
    for (auto first = matches.begin(), last = first; first < cut; first = last) {
      while (last < matches.end() && binOf(*last) == binOf(*first)) ++last;
      if (last - cut > 16) {
        std::partial_sort(first, cut, last, before);
      } else if (last - first > 1) {
        std::sort(first, last, before);
      }
    }
    matches.erase(cut, matches.end());
  }

 private:
  static constexpr uint32_t kBins = 1024;

  uint32_t binOf(Match match) const { return std::min(match.dot >> shift_, kBins - 1); }

  void raiseThreshold() {
    if (above_ < limit_) return;
    while (bin_ + 1 < kBins && above_ - counts_[bin_] >= limit_) above_ -= counts_[bin_++];
    least_ = std::max(least_, bin_ << shift_);
  }

  uint64_t limit_ = 0;
  uint32_t least_ = 1;
  uint32_t shift_ = 0;
  uint32_t bin_ = 0;
  uint32_t above_ = 0;
  std::array<uint32_t, kBins> counts_{};
  std::vector<Match> offered_;
  size_t size_ = 0;
};

}  // namespace kith
