// Term-at-a-time summing of one query's posting lists, a window of slots at a time so that the sums stay in cache.
#pragma once

#include <vector>

#include "bucket_list.h"
#include "kernel.h"

namespace kith {

struct Term {
  const BucketList* list;
  uint32_t weight;
};

class Accumulator {
 public:
  // Calls visit(firstSlot, sums, count) for each window below `slots` that has a posting. `count` is a multiple of
  // kSweepLanes, and visit must leave the sums at zero. Sum must be wide enough for every dot product.
  //
  // Where postings are few for the slots, going over them again is quicker than sweeping. It then calls
  // visitFew(firstSlot, sums, postings) instead, which must zero the sum of each posting. A slot may be there many times.
  template <class Sum, class Visit, class VisitFew>
  void run(const Kernel& kernel, const std::vector<Term>& terms, uint32_t slots, Visit visit, VisitFew visitFew) {
    plan(terms, slots);
    Sum* sums = zeroedSums<Sum>();
    const uint32_t width = 1u << shift_;
    for (uint32_t window = 0, first = 0; first < slots; window++, first += width) {
      const uint32_t count = std::min(width, slots - first);
      bool touched = starts_[window] != starts_[window + 1];
      for (uint32_t i = starts_[window]; i < starts_[window + 1]; i++) sums[byWindow_[i].slot - first] += byWindow_[i].product;
      for (const auto& [list, weight] : dense_) {
        if (list->dense()->slots() <= first) continue;
        const uint32_t length = std::min(count, list->dense()->slots() - first);
        if constexpr (sizeof(Sum) == 2) {
          kernel.addDense(sums, list->dense()->weights() + first, length, weight);
        } else {
          addDenseInline<Sum>(sums, list->dense()->weights() + first, length, weight);
        }
        touched = true;
      }
      touched_.clear();
      for (Cursor& cursor : cursors_) {
        const Posting* from = cursor.next;
        touched |= advance(cursor, sums, first, makePosting(first + count - 1, 0xff));
        if (few_) touched_.insert(touched_.end(), from, cursor.next);
      }
      for (uint32_t i = starts_[window]; few_ && i < starts_[window + 1]; i++) touched_.push_back(makePosting(byWindow_[i].slot, 0));
      if (few_) visitFew(first, sums, touched_);
      else if (touched) visit(first, sums, (count + kSweepLanes - 1) & ~(kSweepLanes - 1));
    }
    dirty_ = false;
  }

 private:
  static constexpr uint32_t kNarrowestShift = 14;
  static constexpr uint32_t kWidestShift = 17;
  // Entering and leaving a list costs about as much as this many postings.
  static constexpr uint32_t kPostingsPerVisit = 32;
  // Going over a posting again costs about as much as sweeping this many slots.
  static constexpr uint32_t kSlotsPerPosting = 24;

  // A query reads more lists at once than the CPU's own prefetcher can follow.
  static constexpr int kLinesAhead = 6;

  static void prefetchLines(const Posting* from, int skip, int lines) {
    for (int line = skip; line < skip + lines; line++) {
      __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(from) + 64 * line), 0, 2);
    }
  }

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
    const uintptr_t base = reinterpret_cast<uintptr_t>(sums) - first * sizeof(Sum);
    const auto add = [&](Posting posting) {
      *reinterpret_cast<Sum*>(base + size_t{slotOf(posting)} * sizeof(Sum)) += weightOf(posting) * weight;
    };
    for (; end - p >= 8 && p[7] <= last; p += 8) {
      prefetchLines(p, kLinesAhead, 1);
#pragma GCC unroll 8
      for (int i = 0; i < 8; i++) add(p[i]);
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
    for (const Term& term : terms) {
      if (term.list->dense()) continue;
      postings += term.list->size();
      prefetchLines(term.list->sparse().begin(), 0, std::min<int>(kLinesAhead, term.list->size() / 16 + 1));
    }
    shift_ = kNarrowestShift;
    while (shift_ < kWidestShift && postings < terms.size() * (slots >> shift_) * kPostingsPerVisit) shift_++;
    const uint32_t windows = (slots >> shift_) + 1;

    cursors_.clear();
    loose_.clear();
    starts_.assign(windows + 2, 0);
    dense_.clear();
    for (const auto& [bucket, weight] : terms) {
      if (bucket->dense()) {
        dense_.push_back({bucket, weight});
        continue;
      }
      const PostingList* list = &bucket->sparse();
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
    few_ = dense_.empty() && postings * kSlotsPerPosting < slots;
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
  bool few_ = false;
  std::vector<Posting> touched_;
  std::vector<Term> dense_;
  std::vector<Cursor> cursors_;
  std::vector<Product> loose_;
  std::vector<Product> byWindow_;
  std::vector<uint32_t> starts_;
  std::vector<uint16_t> narrow_;
  std::vector<uint32_t> wide_;
};

}  // namespace kith
