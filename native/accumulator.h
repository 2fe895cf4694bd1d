// Term-at-a-time summing of one query's posting lists, a window of slots at a time so that the sums stay in cache.
#pragma once

#include <vector>

#include "kernel.h"
#include "posting_list.h"

namespace kith {

struct Term {
  const PostingList* list;
  uint32_t weight;
};

class Accumulator {
 public:
  // Calls visit(firstSlot, sums, count) for each window below `slots` that has a posting. `count` is a multiple of
  // kSweepLanes, and visit must leave the sums at zero. Sum must be wide enough for every dot product.
  template <class Sum, class Visit>
  void run(const std::vector<Term>& terms, uint32_t slots, Visit visit) {
    plan(terms, slots);
    Sum* sums = zeroedSums<Sum>();
    const uint32_t width = 1u << shift_;
    for (uint32_t window = 0, first = 0; first < slots; window++, first += width) {
      const uint32_t count = std::min(width, slots - first);
      bool touched = starts_[window] != starts_[window + 1];
      for (uint32_t i = starts_[window]; i < starts_[window + 1]; i++) sums[byWindow_[i].slot - first] += byWindow_[i].product;
      for (Cursor& cursor : cursors_) touched |= advance(cursor, sums, first, makePosting(first + count - 1, 0xff));
      if (touched) visit(first, sums, (count + kSweepLanes - 1) & ~(kSweepLanes - 1));
    }
    dirty_ = false;
  }

 private:
  static constexpr uint32_t kNarrowestShift = 14;
  static constexpr uint32_t kWidestShift = 17;
  // Entering and leaving a list costs about as much as this many postings.
  static constexpr uint32_t kPostingsPerVisit = 32;

  struct Cursor {
    const Posting* next;
    const Posting* end;
    uint32_t weight;
  };

  struct Product {
    uint32_t slot;
    uint32_t product;
  };

  template <class Sum>
  static bool advance(Cursor& cursor, Sum* sums, size_t first, Posting last) {
    const Posting* p = cursor.next;
    const Posting* const end = cursor.end;
    const uint32_t weight = cursor.weight;
    const auto add = [&](Posting posting) { sums[slotOf(posting) - first] += weightOf(posting) * weight; };
    for (; end - p >= 4 && p[3] <= last; p += 4) {
      add(p[0]);
      add(p[1]);
      add(p[2]);
      add(p[3]);
    }
    for (; p < end && *p <= last; p++) add(*p);
    const bool moved = p != cursor.next;
    cursor.next = p;
    return moved;
  }

  // Long runs get a cursor. Tails and short runs are sorted into windows up front, which is cheaper than visiting them
  // in each window.
  void plan(const std::vector<Term>& terms, uint32_t slots) {
    size_t postings = 0;
    for (const Term& term : terms) postings += term.list->size();
    shift_ = kNarrowestShift;
    while (shift_ < kWidestShift && postings < terms.size() * (slots >> shift_) * kPostingsPerVisit) shift_++;
    const uint32_t windows = (slots >> shift_) + 1;

    cursors_.clear();
    loose_.clear();
    starts_.assign(windows + 2, 0);
    for (const auto& [list, weight] : terms) {
      const Posting* from = list->begin();
      if (static_cast<size_t>(list->tail() - from) > 4 * windows) {
        cursors_.push_back({from, list->tail(), weight});
        from = list->tail();
      }
      for (const Posting* end = list->end(); from < end; from++) {
        if (slotOf(*from) >= slots) continue;
        loose_.push_back({slotOf(*from), weightOf(*from) * weight});
        starts_[(slotOf(*from) >> shift_) + 2]++;
      }
    }
    for (uint32_t window = 2; window < starts_.size(); window++) starts_[window] += starts_[window - 1];
    byWindow_.resize(loose_.size());
    for (const Product& product : loose_) byWindow_[starts_[(product.slot >> shift_) + 1]++] = product;
  }

  template <class Sum>
  Sum* zeroedSums() {
    // A run that threw has left sums behind.
    if (dirty_) {
      narrow_.clear();
      wide_.clear();
    }
    dirty_ = true;
    if constexpr (sizeof(Sum) == 2) {
      return aligned(narrow_);
    } else {
      return aligned(wide_);
    }
  }

  template <class Sum>
  static Sum* aligned(std::vector<Sum>& sums) {
    sums.resize((1u << kWidestShift) + 64);
    return sums.data() + (-reinterpret_cast<uintptr_t>(sums.data()) & 63) / sizeof(Sum);
  }

  uint32_t shift_ = kNarrowestShift;
  bool dirty_ = false;
  std::vector<Cursor> cursors_;
  std::vector<Product> loose_;
  std::vector<Product> byWindow_;
  std::vector<uint32_t> starts_;
  std::vector<uint16_t> narrow_;
  std::vector<uint32_t> wide_;
};

}  // namespace kith
