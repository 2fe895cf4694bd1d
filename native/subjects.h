// Finds points in the heaps of src/engine/memory/heap.ts. A block is trusted once it lies within its memory, since only
// this process writes them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "arguments.h"

namespace kith {

// A prefetch of any address is harmless. Past a few lines, the CPU's own prefetcher takes over.
inline void prefetchWords(const uint32_t* words, uint32_t count) {
  // The number of lines does not depend on the address, so the loop never waits for that to be loaded.
  const uintptr_t start = reinterpret_cast<uintptr_t>(words), bytes = std::min(count, 256u) * 4;
  for (uintptr_t offset = 0; offset < bytes; offset += 64) __builtin_prefetch(reinterpret_cast<const void*>(start + offset));
  __builtin_prefetch(reinterpret_cast<const void*>(start + bytes - 1));
}

// A point as scoring sees it. The layout of a record is in src/engine/points/record.ts.
struct Subject {
  const uint32_t* profile;
  const uint32_t* record;

  // Null when the point has nothing for the part.
  const uint32_t* dataOf(uint32_t part) const { return part < profile[1] && profile[2 + part] != 0 ? profile + profile[2 + part] : nullptr; }

  uint32_t wordsOf(uint32_t part) const {
    if (!dataOf(part)) return 0;
    uint32_t next = part + 1;
    while (next < profile[1] && profile[2 + next] == 0) next++;
    return (next < profile[1] ? profile[2 + next] : profile[0]) - profile[2 + part];
  }

  const float* vectorOf(uint32_t feature, size_t dimensions) const {
    require(record, "the records of points that have vectors");
    const uint32_t* next = record + 2 + (record[1] + 3) / 4;
    while (next < record + record[0] && next[0] != feature) next += 2 + (next[1] + 3) / 4;
    require(next + 2 + dimensions <= record + record[0], "a vector within its record");
    return reinterpret_cast<const float*>(next + 2);
  }
};

inline const uint32_t* blockAt(Span<uint32_t> memory, size_t at) {
  require(at + 2 <= memory.size && at + memory.data[at] <= memory.size, "a block within its memory");
  return memory.data + at;
}

inline Subject takeSubject(Arguments& args) {
  const auto profiles = args.u32();
  const uint32_t* profile = blockAt(profiles, args.whole());
  const auto records = args.u32();
  return {profile, blockAt(records, args.whole())};
}

// Each slot's address, and the segments that addresses point into. It may have no segments, and then no blocks.
class Blocks {
 public:
  explicit Blocks(Arguments& args) : addresses_(args.u32()), count_(args.u32s(segments_.data(), segments_.size())) {}

  void prefetchAddresses(const uint32_t* slots, size_t count) const {
    for (size_t i = 0; i < count && count_ > 0; i++) __builtin_prefetch(addresses_.data + slots[i]);
  }

  // Points lie all over memory, so this starts every load before it waits for any.
  void prefetch(const uint32_t* slots, size_t count, uint32_t words) const {
    for (size_t i = 0; i < count && count_ > 0; i++) {
      require(slots[i] < addresses_.size && addresses_.data[slots[i]] >> kPlaceBits < count_, "slots within the heap");
      const uint32_t address = addresses_.data[slots[i]];
      if (i < kMostPrefetched) prefetchWords(segments_[address >> kPlaceBits].data + wordOf(address), words);
    }
  }

  // The slot must have been given to `prefetch`.
  const uint32_t* of(uint32_t slot) const {
    return count_ == 0 ? nullptr : blockAt(segments_[addresses_.data[slot] >> kPlaceBits], wordOf(addresses_.data[slot]));
  }

 private:
  static constexpr uint32_t kPlaceBits = 27;
  // More would not fit the cache.
  static constexpr size_t kMostPrefetched = 1024;

  static size_t wordOf(uint32_t address) { return size_t{address & ((1u << kPlaceBits) - 1)} << 2; }

  Span<uint32_t> addresses_;
  std::array<Span<uint32_t>, 16> segments_;
  size_t count_;
};

inline void takeSubjects(Arguments& args, Subject like, std::vector<Subject>& out) {
  const auto slots = args.u32();
  const size_t count = args.whole();
  require(count <= slots.size, "a count within the slots");
  const Blocks profiles(args), records(args);
  profiles.prefetchAddresses(slots.data, count);
  records.prefetchAddresses(slots.data, count);
  profiles.prefetch(slots.data, count, std::min(like.profile[0], 2 + like.profile[1] + like.wordsOf(0) + 48));
  records.prefetch(slots.data, count, like.record[0]);
  out.resize(count);
  for (size_t i = 0; i < count; i++) out[i] = {profiles.of(slots.data[i]), records.of(slots.data[i])};
}

}  // namespace kith
