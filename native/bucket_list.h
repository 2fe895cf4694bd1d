// The points of one bucket, in whichever form suits how many there are.
#pragma once

#include <memory>

#include "dense_list.h"
#include "posting_list.h"

namespace kith {

// It is 16 bytes and trivially copyable, so that the dictionary can hold it in place; its owner calls release().
class BucketList {
 public:
  uint32_t size() const { return sparse_.size(); }
  // Null when the list is sparse.
  const DenseList* dense() const { return isDense() ? dense_.list : nullptr; }
  const PostingList& sparse() const { return sparse_; }
  size_t heapBytes() const { return isDense() ? dense_.list->bytes() : sparse_.heapBytes(); }

  // The weight is 1 or more. `slots` is one more than the highest slot that the index has had.
  void add(uint32_t slot, uint8_t weight, uint32_t slots, Arena& arena) {
    if (isDense() && !DenseList::stillSuits(size(), slots)) makeSparse(arena);
    if (isDense()) {
      dense_.size += !dense_.list->set(slot, weight);
    } else {
      sparse_.add(makePosting(slot, weight), arena);
      if (DenseList::suits(size(), slots)) makeDense(arena);
    }
  }

  // For an empty list. The postings must be sorted.
  void assign(const std::vector<Posting>& postings, uint32_t slots, Arena& arena) {
    sparse_.assign(postings, arena);
    if (DenseList::suits(size(), slots)) makeDense(arena);
  }

  template <class Visit>
  void forEach(Visit visit) const {
    if (!isDense()) return void(std::for_each(sparse_.begin(), sparse_.end(), visit));
    for (uint32_t slot = 0; slot < dense_.list->slots(); slot++) {
      if (const uint8_t weight = dense_.list->weights()[slot]) visit(makePosting(slot, weight));
    }
  }

  // `gone` has a bit for each of the index's slots.
  void removeSlots(const std::vector<uint64_t>& gone, uint32_t slots, Arena& arena) {
    if (!isDense()) return sparse_.removeSlots([&](uint32_t slot) { return gone[slot / 64] >> (slot % 64) & 1; }, arena);
    for (size_t word = 0; word < gone.size(); word++) {
      for (uint64_t bits = gone[word]; bits != 0; bits &= bits - 1) {
        const uint32_t slot = word * 64 + __builtin_ctzll(bits);
        if (slot < dense_.list->slots()) dense_.size -= dense_.list->set(slot, 0);
      }
    }
    if (!DenseList::stillSuits(size(), slots)) makeSparse(arena);
  }

  void move(Arena& arena) {
    if (!isDense()) sparse_.move(arena);
  }

  void release(Arena& arena) {
    if (isDense()) {
      delete dense_.list;
    } else {
      sparse_.release(arena);
    }
    sparse_ = PostingList();
  }

 private:
  static constexpr uint32_t kDenseMark = UINT32_MAX;

  // It starts as a PostingList does, with a mark where that has the length of its sorted run.
  struct Dense {
    uint32_t size;
    uint32_t mark;
    DenseList* list;
  };

  bool isDense() const { return sparse_.sorted() == kDenseMark; }

  void makeDense(Arena& arena) {
    auto list = std::make_unique<DenseList>();
    uint32_t size = 0;
    for (Posting posting : sparse_) size += !list->set(slotOf(posting), weightOf(posting));
    release(arena);
    dense_ = {size, kDenseMark, list.release()};
  }

  void makeSparse(Arena& arena) {
    PostingList postings;
    forEach([&](Posting posting) { postings.add(posting, arena); });
    release(arena);
    sparse_ = postings;
  }

  union {
    PostingList sparse_ = {};
    Dense dense_;
  };
};

}  // namespace kith
