// From bucket to posting list.
#pragma once

#include <stdexcept>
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

  // Appends each list that has a slot for which `kept` holds: its key in two words, its size, and those postings.
  template <class Kept>
  void save(Kept kept, std::vector<uint32_t>& out) const {
    for (const Entry& entry : entries_) {
      if (entry.list.size() == 0) continue;
      const size_t start = out.size();
      out.insert(out.end(), {static_cast<uint32_t>(entry.key), static_cast<uint32_t>(entry.key >> 32), 0});
      entry.list.forEach([&](Posting posting) {
        if (kept(slotOf(posting))) out.push_back(posting);
      });
      out[start + 2] = out.size() - start - 3;
      if (out[start + 2] == 0) out.resize(start);
    }
  }

  // Fills an empty dictionary with what `save` gave. `newSlot` gives `slots` or more for a slot to leave out.
  template <class NewSlot>
  void load(const uint32_t* words, const uint32_t* end, NewSlot newSlot, uint32_t slots, Arena& arena) {
    size_t lists = 0;
    for (const uint32_t* list = words; list < end; list += 3 + list[2], lists++) {
      if (end - list < 3 || list[2] > end - list - 3) throw std::invalid_argument("expected whole lists");
    }
    if (used_ > 0) throw std::invalid_argument("expected an empty part of the index");
    rehash(std::vector<Entry>(roomFor(lists)));
    std::vector<Posting> postings;
    for (const uint32_t* list = words; list < end; list += 3 + list[2]) {
      postings.resize(list[2]);
      Posting* out = postings.data();
      for (const Posting *posting = list + 3, *last = posting + list[2]; posting < last; posting++) {
        const uint32_t slot = newSlot(slotOf(*posting));
        *out = makePosting(slot, weightOf(*posting));
        out += slot < slots;
      }
      postings.resize(out - postings.data());
      if (!std::is_sorted(postings.begin(), postings.end())) std::sort(postings.begin(), postings.end());
      const uint64_t key = uint64_t{list[1]} << 32 | list[0];
      Entry& entry = entries_[locate(key)];
      if (postings.empty() || entry.list.size() > 0) continue;
      entry.key = key;
      entry.list.assign(postings, slots, arena);
      used_++;
    }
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

  static size_t roomFor(size_t lists) { return kSmallest + lists * 8 / 5; }
  void fit() { rehash(std::vector<Entry>(roomFor(used_))); }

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
