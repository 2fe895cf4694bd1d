// From bucket to posting list.
#pragma once

#include <vector>

#include "bucket_list.h"

namespace kith {

// A linear-probing table. An entry is free when its list is empty. The index has many of these, so that growing or
// cleaning one never holds up queries for long.
class Dictionary {
 public:
  Dictionary() : entries_(kSmallest) {}
  Dictionary(const Dictionary&) = delete;
  Dictionary& operator=(const Dictionary&) = delete;

  // To be called last of all.
  void release(Arena& arena) {
    for (Entry& entry : entries_) entry.list.release(arena);
  }

  void prefetch(uint64_t key) const { __builtin_prefetch(&entries_[home(key)]); }

  // An empty list for a bucket that no point has.
  const BucketList& find(uint64_t key) const { return entries_[locate(key)].list; }

  void add(uint64_t key, uint32_t slot, uint8_t weight, uint32_t slots, Arena& arena) {
    size_t at = locate(key);
    if (entries_[at].list.size() == 0) {
      if ((used_ + 1) * 4 > entries_.size() * 3) {
        rehash(std::vector<Entry>(entries_.size() * 2));
        at = locate(key);
      }
      entries_[at].key = key;
      used_++;
    }
    entries_[at].list.add(slot, weight, slots, arena);
  }

  void removeSlots(const std::vector<uint64_t>& gone, uint32_t slots, Arena& arena) {
    const size_t before = used_;
    for (Entry& entry : entries_) {
      if (entry.list.size() == 0) continue;
      entry.list.removeSlots(gone, slots, arena);
      used_ -= entry.list.size() == 0;
    }
    if (used_ == before) return;
    // An emptied entry would cut the probe sequences that pass through it.
    fit();
  }

  void pack(Arena& arena) {
    fit();
    for (Entry& entry : entries_) entry.list.move(arena);
  }

  void measure(size_t& postings, size_t& bytes) const {
    bytes += entries_.size() * sizeof(Entry);
    for (const Entry& entry : entries_) {
      postings += entry.list.size();
      bytes += entry.list.heapBytes();
    }
  }

 private:
  static constexpr size_t kSmallest = 4;

  struct Entry {
    uint64_t key = 0;
    BucketList list;
  };

  // Scaling in place of a mask lets the table have any size.
  size_t home(uint64_t key) const { return static_cast<uint32_t>(key >> 24) * entries_.size() >> 32; }

  size_t locate(uint64_t key) const {
    size_t at = home(key);
    while (entries_[at].list.size() != 0 && entries_[at].key != key) at = at + 1 < entries_.size() ? at + 1 : 0;
    return at;
  }

  void fit() { rehash(std::vector<Entry>(kSmallest + used_ * 8 / 5)); }

  void rehash(std::vector<Entry> other) {
    entries_.swap(other);
    for (const Entry& entry : other) {
      if (entry.list.size() != 0) entries_[locate(entry.key)] = entry;
    }
  }

  std::vector<Entry> entries_;
  size_t used_ = 0;
};

}  // namespace kith
