// The points of one bucket, as a list.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "arena.h"

namespace kith {

// A slot in the high 24 bits and its weight in the low 8, so postings sort by slot.
using Posting = uint32_t;
constexpr uint32_t kMaxSlots = 1u << 24;

inline Posting makePosting(uint32_t slot, uint8_t weight) { return slot << 8 | weight; }
inline uint32_t slotOf(Posting posting) { return posting >> 8; }
inline uint32_t weightOf(Posting posting) { return posting & 0xff; }

// A sorted run, then a short unsorted tail that takes reused slots without moving the run each time.
// It is trivially copyable; its owner calls release().
class PostingList {
 public:
  uint32_t size() const { return size_; }
  uint32_t sorted() const { return sorted_; }
  const Posting* begin() const { return size_ <= kInline ? inline_ : heap_; }
  const Posting* tail() const { return begin() + sorted_; }
  const Posting* end() const { return begin() + size_; }
  size_t heapBytes() const { return size_ <= kInline ? 0 : capacityFor(size_) * sizeof(Posting); }

  void add(Posting posting, Arena& arena) {
    const uint32_t before = size_;
    resize(before + 1, arena);
    Posting* postings = data();
    if (sorted_ == before && (before <= kNearEnd || postings[before - kNearEnd] < posting)) {
      uint32_t at = before;
      for (; at > 0 && postings[at - 1] > posting; at--) postings[at] = postings[at - 1];
      postings[at] = posting;
      sorted_++;
      return;
    }
    postings[before] = posting;
    if (size_ - sorted_ > kNearEnd + sorted_ / 32) mergeTail();
  }

  // For an empty list. The postings must be sorted.
  void assign(const std::vector<Posting>& postings, Arena& arena) {
    resize(postings.size(), arena);
    std::copy(postings.begin(), postings.end(), data());
    sorted_ = size_;
  }

  template <class Predicate>
  void removeSlots(Predicate gone, Arena& arena) {
    mergeTail();
    Posting* postings = data();
    uint32_t kept = 0;
    for (uint32_t i = 0; i < size_; i++) {
      const Posting posting = postings[i];
      postings[kept] = posting;
      kept += !gone(slotOf(posting));
    }
    resize(kept, arena);
    sorted_ = kept;
  }

  void move(Arena& arena) {
    if (size_ > kInline) heap_ = static_cast<Posting*>(arena.move(heap_, heapBytes()));
  }

  void release(Arena& arena) {
    resize(0, arena);
    sorted_ = 0;
  }

 private:
  static constexpr uint32_t kInline = 2;
  static constexpr uint32_t kNearEnd = 8;

  // Four sizes to each doubling. Deriving capacity from size keeps a list at 16 bytes.
  static size_t capacityFor(uint32_t size) {
    if (size <= kInline) return kInline;
    const uint32_t step = std::max(4u, (0x80000000u >> __builtin_clz(size)) / 4);
    return (size_t{size} + step - 1) & ~size_t{step - 1};
  }

  Posting* data() { return size_ <= kInline ? inline_ : heap_; }

  void resize(uint32_t size, Arena& arena) {
    const size_t capacity = capacityFor(size), before = capacityFor(size_);
    if (capacity != before) {
      const PostingList old = *this;
      if (size > kInline) heap_ = static_cast<Posting*>(arena.allocate(capacity * sizeof(Posting)));
      std::copy_n(old.begin(), std::min(size, size_), size > kInline ? heap_ : inline_);
      if (size_ > kInline) arena.release(old.heap_, before * sizeof(Posting));
    }
    size_ = size;
  }

  void mergeTail() {
    if (sorted_ == size_) return;
    Posting* postings = data();
    std::vector<Posting> tail(postings + sorted_, postings + size_);
    std::sort(tail.begin(), tail.end());
    Posting* out = postings + size_;
    Posting* run = postings + sorted_;
    for (auto next = tail.rbegin(); next != tail.rend(); ++next) {
      while (run > postings && run[-1] > *next) *--out = *--run;
      *--out = *next;
    }
    sorted_ = size_;
  }

  uint32_t size_ = 0;
  uint32_t sorted_ = 0;
  union {
    Posting inline_[kInline] = {};
    Posting* heap_;
  };
};

}  // namespace kith
