// Seeded property tests of the native code on its own, for running under sanitizers. See run.sh.
#include <atomic>
#include <cstdio>
#include <map>
#include <random>
#include <thread>

#include "../../native/kernels.h"
#include "../../native/sparse_index.h"

using namespace kith;

namespace {

std::mt19937 random_(1);
uint32_t below(uint32_t n) { return random_() % n; }

void check(bool holds, const Kernel& kernel, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "%s: %s\n", kernel.name, what);
  std::exit(1);
}

struct Sparse {
  std::vector<double> buckets;
  std::vector<uint8_t> weights;

  Sparse(uint32_t range, uint32_t heaviest) {
    for (uint32_t bucket = below(3); bucket < range; bucket += 1 + below(1 + bucket * 2)) {
      buckets.push_back(bucket);
      weights.push_back(1 + below(heaviest));
    }
  }

  Embedding view() const { return {buckets.data(), weights.data(), buckets.size()}; }

  uint32_t dot(const Sparse& other) const {
    uint32_t sum = 0;
    for (size_t i = 0; i < buckets.size(); i++) {
      for (size_t j = 0; j < other.buckets.size(); j++) sum += buckets[i] == other.buckets[j] ? weights[i] * other.weights[j] : 0;
    }
    return sum;
  }
};

bool same(const std::vector<Match>& a, const std::vector<Match>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](Match x, Match y) { return x.slot == y.slot && x.dot == y.dot; });
}

void indexEqualsBruteForce(const Kernel& kernel, uint32_t slots, uint32_t range, uint32_t heaviest) {
  SparseIndex index(kernel);
  std::map<uint32_t, Sparse> stored;
  std::vector<double> lifetimes(2 * slots), ties(slots);
  std::vector<uint16_t> floors(slots);
  for (uint32_t slot = 0; slot < slots; slot++) {
    ties[slot] = slot * 2654435761u;
    floors[slot] = below(4) ? below(heaviest * heaviest + 1) : 0xffff;
    lifetimes[2 * slot + 1] = below(5);
  }
  for (int round = 0; round < 12; round++) {
    std::vector<uint32_t> gone;
    for (const auto& entry : stored) {
      if (below(round == 6 ? 1 : 5) == 0) gone.push_back(entry.first);
    }
    for (uint32_t part = 0; part < 2; part++) index.remove(gone.data(), gone.size(), part, 2);
    for (uint32_t slot : gone) stored.erase(slot);
    if (round % 3 == 1) index.pack();
    for (int i = 0; i < 400; i++) {
      const auto [entry, added] = stored.try_emplace(below(slots), range, heaviest);
      if (added) index.add(entry->first, entry->second.view());
    }
    for (uint32_t limit : {1u, 30u, 100000u}) {
      const Sparse query(range, heaviest);
      std::vector<Match> best, reached, found;
      for (const auto& [slot, point] : stored) {
        const uint32_t dot = query.dot(point);
        if (dot > 0 && lifetimes[2 * slot + 1] > 0) best.push_back({slot, dot});
        if (dot > 0 && dot >= floors[slot] && slot < slots - slots % kSweepLanes) reached.push_back({slot, dot});
      }
      std::sort(best.begin(), best.end(), [&](Match a, Match b) { return a.dot != b.dot ? a.dot > b.dot : ties[a.slot] < ties[b.slot]; });
      best.resize(std::min<size_t>(best.size(), limit));
      index.search(query.view(), {lifetimes.data(), ties.data(), slots, 0, kMaxSlots}, limit, 1, found);
      check(same(found, best), kernel, "search differs from brute force");
      index.reach(query.view(), floors.data(), slots, found);
      check(same(found, reached), kernel, "reach differs from brute force");
    }
  }
}

void hashesEqualScalar(const Kernel& kernel, size_t rows, size_t factors, double size) {
  std::vector<double> vector(rows - below(rows / 2));
  for (auto& value : vector) value = (below(2001) - 1000.0) * size;
  HashTask task = {vector.data(), nullptr, vector.size(), rows, nullptr, 48, factors, rows / 8, 64, nullptr};
  std::vector<int16_t> signs(task.blocks() * rows * kPeakLanes);
  for (auto& sign : signs) sign = below(2) ? 1 : -1;
  task.flips = task.signs = signs.data();
  const auto codesOf = [&](const Kernel& hasher) {
    std::vector<uint32_t> codes(task.proposals());
    task.codes = codes.data();
    codes.resize(hasher.hashVector(task));
    return codes;
  };
  check(codesOf(kernel) == codesOf(scalar::kernel), kernel, "codes differ from the scalar kernel's");
  check(codesOf(kernel).size() == (size == 1 ? 64 : 0), kernel, "a vector has the wrong number of codes");
}

// Slots from 64 up come and go, invisibly; a search must see the same first 64 throughout.
void readersAreNotDisturbed(const Kernel& kernel) {
  SparseIndex index(kernel);
  const Sparse point(50, 9);
  std::vector<double> lifetimes(2 * 1024), ties(1024);
  std::vector<uint32_t> passing;
  for (uint32_t slot = 0; slot < 1024; slot++) {
    lifetimes[2 * slot + 1] = slot < 64;
    if (slot < 64) index.add(slot, point.view());
    if (slot >= 64) passing.push_back(slot);
  }
  std::atomic<bool> done{false};
  std::thread reader([&] {
    std::vector<Match> found;
    while (!done) {
      index.search(point.view(), {lifetimes.data(), ties.data(), 1024, 0, kMaxSlots}, 100, 1, found);
      check(found.size() == 64 && found.back().dot == point.dot(point), kernel, "a search saw a write half done");
    }
  });
  for (int round = 0; round < 5; round++) {
    std::shuffle(passing.begin(), passing.end(), random_);
    for (uint32_t slot : passing) index.add(slot, point.view());
    index.remove(passing.data(), passing.size(), 0, 1);
  }
  done = true;
  reader.join();
}

}  // namespace

int main() {
  for (const Kernel* kernel : usableKernels()) {
    indexEqualsBruteForce(*kernel, 500, 8, 1);
    indexEqualsBruteForce(*kernel, 3000, 40, 255);
    indexEqualsBruteForce(*kernel, 270001, 3000, 70);
    for (size_t factors : {1, 2, 3}) {
      for (double size : {1.0, 0.0, 1e300, std::nan("")}) hashesEqualScalar(*kernel, 32 << factors, factors, size);
    }
    readersAreNotDisturbed(*kernel);
    std::printf("%s: ok\n", kernel->name);
  }
}
