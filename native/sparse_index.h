// A dynamic inverted index with exact integer dot products. Any thread may call any method.
#pragma once

#include <array>
#include <cmath>
#include <mutex>
#include <shared_mutex>
#include <stdexcept>

#include "accumulator.h"
#include "dictionary.h"
#include "top_n.h"

namespace kith {

// Distinct buckets with weights of 1 or more.
struct Embedding {
  const double* buckets;
  const uint8_t* weights;
  size_t size;
};

// Which slots a search can see. Slot s is seen when lifetimes[2s] <= revision < lifetimes[2s + 1].
struct Visibility {
  const double* lifetimes;
  const double* ties;
  uint32_t slots;
  double revision;
  uint32_t exclude;
  // Only the slots whose tie is below this are seen.
  double tieBelow = INFINITY;
  // Unless `source` is 0, the slots that have it in `sources` are not seen.
  const uint32_t* sources = nullptr;
  uint32_t source = 0;

  bool admits(uint32_t slot) const {
    return (source == 0 || sources[slot] != source) && (tieBelow == INFINITY || ties[slot] < tieBelow);
  }

  bool sees(uint32_t slot) const {
    // The writer gives a reused slot its birth and then its death. Reading them the other way round never pairs an old
    // birth with a new death.
    double born, died;
    __atomic_load(lifetimes + 2 * slot + 1, &died, __ATOMIC_ACQUIRE);
    __atomic_load(lifetimes + 2 * slot, &born, __ATOMIC_ACQUIRE);
    return born <= revision && revision < died && slot != exclude;
  }
};

struct Size {
  size_t postings = 0;
  size_t bytes = 0;
};

class SparseIndex {
 public:
  explicit SparseIndex(const Kernel& kernel) : kernel_(kernel) {}
  ~SparseIndex() {
    for (Dictionary& shard : shards_) shard.release(arena_);
  }

  // The slot must not be in the index.
  void add(uint32_t slot, const Embedding& embedding) {
    if (slot >= kMaxSlots) throw std::invalid_argument("slot out of range");
    const double square = squareLength(embedding);
    const auto lock = write();
    slots_ = std::max(slots_, slot + 1);
    longestSquare_ = std::max(longestSquare_, square);
    for (size_t i = 0; i < embedding.size; i++) prefetch(keyOf(embedding.buckets[i]));
    for (size_t i = 0; i < embedding.size; i++) {
      const BucketList& list = find(keyOf(embedding.buckets[i]));
      if (list.size() > 0 && !list.dense()) __builtin_prefetch(list.sparse().end() - 1, 1);
    }
    for (size_t i = 0; i < embedding.size; i++) {
      const uint64_t key = keyOf(embedding.buckets[i]);
      if (embedding.weights[i] != 0) shards_[shardOf(key)].add(key, slot, embedding.weights[i], slots_, arena_);
    }
  }

  // Takes these slots' postings out of one part of the index, and gives back their space. A slot is out once every part
  // has had its turn. Together the parts read the whole index, so remove many slots at a time.
  void remove(const uint32_t* slots, size_t count, uint32_t part, uint32_t parts) {
    if (part >= parts) throw std::invalid_argument("part out of range");
    std::vector<uint64_t> gone;
    for (size_t shard = part; shard < shards_.size(); shard += parts) {
      const auto lock = write();
      const bool first = gone.empty();
      gone.resize(slots_ / 64 + 1);
      for (size_t i = 0; first && i < count; i++) {
        if (slots[i] < slots_) gone[slots[i] / 64] |= uint64_t{1} << (slots[i] % 64);
      }
      shards_[shard].removeSlots(gone, slots_, arena_);
    }
  }

  // Gives back the room that growing lists have left. It holds up every other call, so it is for before the index serves.
  void pack() {
    const auto lock = write();
    arena_.pack([&] {
      for (Dictionary& shard : shards_) shard.pack(arena_);
    });
  }

  static constexpr uint32_t kParts = 256;

  // One of the kParts parts as words, with only the slots whose entry in `kept` is not 0.
  void save(uint32_t part, const uint8_t* kept, size_t count, std::vector<uint32_t>& out) const {
    if (part >= kParts) throw std::invalid_argument("part out of range");
    const auto lock = read();
    out.assign(1, static_cast<uint32_t>(longestSquare_));
    shards_[part].save([&](uint32_t slot) { return slot < count && kept[slot] != 0; }, out);
  }

  // Fills an empty part with what `save` gave. `slotOf` has each saved slot's new one, which is left out unless it is
  // below `slots`.
  void load(uint32_t part, const uint32_t* words, size_t size, const uint32_t* slotOf, size_t count, uint32_t slots) {
    if (part >= kParts || size == 0 || slots > kMaxSlots) throw std::invalid_argument("part or slots out of range");
    const auto lock = write();
    slots_ = std::max(slots_, slots);
    longestSquare_ = std::max<double>(longestSquare_, words[0]);
    shards_[part].load(words + 1, words + size, [&](uint32_t slot) { return slot < count ? slotOf[slot] : slots; }, slots, arena_);
  }

  // The best `limit` visible slots with a dot product of at least `least`, best first.
  void search(const Embedding& query, const Visibility& view, uint32_t limit, uint32_t least, std::vector<Match>& out) const {
    Scratch& scratch = threadScratch();
    TopN& top = scratch.top;
    least = std::max(least, 1u);
    std::shared_lock<std::shared_mutex> lock = read();
    const uint64_t highest = lookUp(query, scratch.terms);
    const auto collect = [&](uint64_t count, auto accepts) {
      top.reset(count, least, highest);
      const auto sweep = [&](uint16_t* sums, uint32_t, uint32_t lanes, Hit* hits) {
        return kernel_.sweep(sums, lanes, std::min(top.threshold(), 0xffffu), hits);
      };
      scan(scratch, highest, std::min(slots_, view.slots), sweep, [&](uint32_t) { return top.threshold(); }, [&](size_t found, auto matchAt) {
        top.offer(found, [&](size_t i) { return accepts(matchAt(i).slot) ? matchAt(i) : Match{0, 0}; });
      });
      top.finalists(out);
    };
    if (view.tieBelow < INFINITY || view.source != 0) {
      collect(limit, [&](uint32_t slot) { return view.admits(slot) && view.sees(slot); });
      lock.unlock();
      return top.rank(out, limit, view.ties);
    }
    // Whether a slot is visible is a cache miss away, and nearly all are. So take a few too many without asking, ask
    // about those alone, and go again the careful way only if that leaves too few.
    collect(uint64_t{limit} + limit / 6 + 4, [](uint32_t) { return true; });
    for (const Match& match : out) __builtin_prefetch(view.lifetimes + 2 * match.slot);
    out.erase(std::remove_if(out.begin(), out.end(), [&](Match match) { return !view.sees(match.slot); }), out.end());
    if (out.size() < limit && top.threshold() > least) collect(limit, [&](uint32_t slot) { return view.sees(slot); });
    lock.unlock();
    top.rank(out, limit, view.ties);
  }

  // How many postings each of the query's buckets has.
  void sizesOf(const Embedding& query, uint32_t* sizes) const {
    const auto lock = read();
    for (size_t i = 0; i < query.size; i++) prefetch(keyOf(query.buckets[i]));
    for (size_t i = 0; i < query.size; i++) sizes[i] = find(keyOf(query.buckets[i])).size();
  }

  // Every slot whose dot product is positive and at least its own floor, by rising slot. Slots past the last whole
  // group of kSweepLanes floors are passed over.
  void reach(const Embedding& query, const uint16_t* floors, size_t count, std::vector<Match>& out) const {
    Scratch& scratch = threadScratch();
    const auto lock = read();
    const uint64_t highest = lookUp(query, scratch.terms);
    const auto sweep = [&](uint16_t* sums, uint32_t first, uint32_t lanes, Hit* hits) {
      return kernel_.sweepFloors(sums, lanes, floors + first, hits);
    };
    out.clear();
    const size_t slots = std::min<size_t>(slots_, count - count % kSweepLanes);
    const auto floorOf = [&](uint32_t slot) { return std::max<uint32_t>(1, floors[slot]); };
    scan(scratch, highest, slots, sweep, floorOf, [&](size_t found, auto matchAt) {
      for (size_t i = 0; i < found; i++) out.push_back(matchAt(i));
    });
    const auto before = [](Match a, Match b) { return a.slot < b.slot; };
    if (!std::is_sorted(out.begin(), out.end(), before)) std::sort(out.begin(), out.end(), before);
  }

  Size measure() const {
    const auto lock = read();
    Size size;
    for (const Dictionary& shard : shards_) shard.measure(size.postings, size.bytes);
    return size;
  }

 private:
  static constexpr uint32_t kStride = 1024;
  static constexpr size_t kFewStride = 256;

  struct Scratch {
    std::vector<Term> terms;
    Accumulator accumulator;
    TopN top;
    std::array<Hit, kStride> hits;
    std::array<Match, kFewStride> matches;
  };

  static Scratch& threadScratch() {
    thread_local Scratch scratch;
    return scratch;
  }

  static uint64_t keyOf(double bucket) {
    uint64_t bits;
    std::memcpy(&bits, &bucket, sizeof bits);
    return (bits ^ bits >> 32) * 0x9e3779b97f4a7c15;
  }

  static size_t shardOf(uint64_t key) { return key >> 56; }
  void prefetch(uint64_t key) const { shards_[shardOf(key)].prefetch(key); }
  const BucketList& find(uint64_t key) const { return shards_[shardOf(key)].find(key); }

  static double squareLength(const Embedding& embedding) {
    uint64_t square = 0;
    for (size_t i = 0; i < embedding.size; i++) square += embedding.weights[i] * embedding.weights[i];
    if (square > UINT32_MAX) throw std::invalid_argument("embedding too long for a 32-bit dot product");
    return static_cast<double>(square);
  }

  // Finds the query's lists, and returns a bound on its dot products (Cauchy-Schwarz).
  uint64_t lookUp(const Embedding& query, std::vector<Term>& terms) const {
    terms.clear();
    for (size_t i = 0; i < query.size; i++) prefetch(keyOf(query.buckets[i]));
    for (size_t i = 0; i < query.size; i++) {
      const BucketList& list = find(keyOf(query.buckets[i]));
      if (list.size() > 0) terms.push_back({&list, query.weights[i]});
    }
    return static_cast<uint64_t>(std::ceil(std::sqrt(squareLength(query) * longestSquare_)));
  }

  // Sums the terms, and calls take(count, matchAt) with what `sweep` picks out of each stride, which is the sums that
  // reach floorOf(slot).
  template <class Sweep, class FloorOf, class Take>
  void scan(Scratch& scratch, uint64_t highest, uint32_t slots, Sweep sweep, FloorOf floorOf, Take take) const {
    Hit* hits = scratch.hits.data();
    const auto narrow = [&](uint32_t first, uint16_t* sums, uint32_t count) {
      for (uint32_t at = 0; at < count; at += kStride) {
        const size_t found = sweep(sums + at, first + at, std::min(kStride, count - at), hits);
        if (found > 0) take(found, [&](size_t i) { return Match{first + at + (hits[i] >> 16), hits[i] & 0xffff}; });
      }
    };
    // Wide sums go through the same kernels capped to 16 bits, and a hit then reads its exact sum.
    const auto wide = [&](uint32_t first, uint32_t* sums, uint32_t count) {
      uint16_t capped[kStride];
      for (uint32_t at = 0; at < count; at += kStride) {
        const uint32_t lanes = std::min(kStride, count - at);
        for (uint32_t i = 0; i < lanes; i++) capped[i] = std::min(sums[at + i], 0xffffu);
        const size_t found = sweep(capped, first + at, lanes, hits);
        take(found, [&](size_t i) { return Match{first + at + (hits[i] >> 16), sums[at + (hits[i] >> 16)]}; });
        std::fill_n(sums + at, lanes, 0);
      }
    };
    const auto few = [&](uint32_t first, auto* sums, const std::vector<Posting>& postings) {
      Match* const matches = scratch.matches.data();
      for (size_t from = 0; from < postings.size(); from += kFewStride) {
        size_t found = 0;
        for (size_t i = from, end = std::min(postings.size(), from + kFewStride); i < end; i++) {
          const uint32_t slot = slotOf(postings[i]), dot = std::exchange(sums[slot - first], 0);
          matches[found] = {slot, dot};
          found += dot >= floorOf(slot);
        }
        if (found > 0) take(found, [&](size_t i) { return matches[i]; });
      }
    };
    if (highest <= 0xffff) {
      scratch.accumulator.run<uint16_t>(kernel_, scratch.terms, slots, narrow, few);
    } else {
      scratch.accumulator.run<uint32_t>(kernel_, scratch.terms, slots, wide, few);
    }
  }

  // Everyone passes the turnstile first, so that a stream of readers cannot starve a writer.
  std::shared_lock<std::shared_mutex> read() const {
    const std::lock_guard<std::mutex> turn(turnstile_);
    return std::shared_lock<std::shared_mutex>(mutex_);
  }

  std::unique_lock<std::shared_mutex> write() {
    const std::lock_guard<std::mutex> turn(turnstile_);
    return std::unique_lock<std::shared_mutex>(mutex_);
  }

  const Kernel& kernel_;
  mutable std::mutex turnstile_;
  mutable std::shared_mutex mutex_;
  Arena arena_;
  std::array<Dictionary, kParts> shards_;
  uint32_t slots_ = 0;
  double longestSquare_ = 0;
};

}  // namespace kith
