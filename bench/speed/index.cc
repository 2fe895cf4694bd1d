// Times Kith's index and a plain term-at-a-time loop on the same postings, and checks that they agree.
// Usage: index FOLDER, where index.mjs has written the embeddings. Prints JSON.
#include <chrono>
#include <cstdio>
#include <fstream>
#include <functional>
#include <numeric>
#include <queue>
#include <string>

#include "../../native/kernels.h"
#include "../../native/sparse_index.h"

using namespace kith;

constexpr uint32_t kTop = 100;
constexpr int kRounds = 5;

template <class T>
std::vector<T> read(const std::string& path) {
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  std::vector<T> values(file.tellg() / sizeof(T));
  file.seekg(0).read(reinterpret_cast<char*>(values.data()), values.size() * sizeof(T));
  return values;
}

double microsecondsSince(std::clock_t start) { return (std::clock() - start) * 1e6 / CLOCKS_PER_SEC; }

// Virtual machines seldom have a cycle counter, so this times a chain of multiplications, which take 3 cycles each.
double megahertz() {
  constexpr uint64_t kSteps = 300000000;
  const std::clock_t start = std::clock();
  for (uint64_t step = 0, value = 3; step < kSteps; step++) {
    value *= value;
    asm volatile("" : "+r"(value));
  }
  return 3 * kSteps / microsecondsSince(start);
}

// It gets dense term numbers and static arrays, so it pays for neither a dictionary nor updates.
struct PlainLoop {
  struct Entry {
    uint32_t point;
    float weight;
  };
  std::vector<uint32_t> starts;
  std::vector<Entry> entries;
  std::vector<float> sums;

  PlainLoop(const std::vector<uint32_t>& rows, const std::vector<uint32_t>& terms, const std::vector<uint8_t>& weights)
      : starts(*std::max_element(terms.begin(), terms.end()) + 3), entries(terms.size()), sums(rows.size() - 1) {
    for (uint32_t term : terms) starts[term + 2]++;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (uint32_t point = 0; point < sums.size(); point++) {
      for (uint32_t i = rows[point]; i < rows[point + 1]; i++) entries[starts[terms[i] + 1]++] = {point, float(weights[i])};
    }
  }

  uint64_t sumOfBest(const uint32_t* terms, const uint8_t* weights, size_t size) {
    for (size_t i = 0; i < size; i++) {
      const float weight = weights[i];
      const Entry* end = entries.data() + starts[terms[i] + 1];
      for (const Entry* entry = entries.data() + starts[terms[i]]; entry < end; entry++) sums[entry->point] += weight * entry->weight;
    }
    using Scored = std::pair<float, uint32_t>;
    std::priority_queue<Scored, std::vector<Scored>, std::greater<>> heap;
    float least = 0;
    float* const values = sums.data();
    for (uint32_t point = 0, count = sums.size(); point < count; point++) {
      if (values[point] <= least) continue;
      heap.push({values[point], point});
      if (heap.size() > kTop) heap.pop();
      if (heap.size() == kTop) least = heap.top().first;
    }
    std::fill(sums.begin(), sums.end(), 0.0f);
    uint64_t total = 0;
    for (; !heap.empty(); heap.pop()) total += static_cast<uint64_t>(heap.top().first);
    return total;
  }
};

int main(int, char** argv) {
  const std::string folder = argv[1];
  const auto rows = read<uint32_t>(folder + "/rows");
  const auto terms = read<uint32_t>(folder + "/terms");
  const auto weights = read<uint8_t>(folder + "/weights");
  const auto queries = read<uint32_t>(folder + "/queries");
  const auto ties = read<double>(folder + "/ties");
  const auto buckets = read<double>(folder + "/buckets");
  const uint32_t points = rows.size() - 1;
  std::vector<double> lifetimes(2 * points, 0);
  for (uint32_t point = 0; point < points; point++) lifetimes[2 * point + 1] = 1;
  const auto embeddingOf = [&](uint32_t p) { return Embedding{&buckets[rows[p]], &weights[rows[p]], rows[p + 1] - rows[p]}; };

  PlainLoop plain(rows, terms, weights);
  uint64_t postings = 0;
  for (uint32_t query : queries) {
    for (uint32_t i = rows[query]; i < rows[query + 1]; i++) postings += plain.starts[terms[i] + 1] - plain.starts[terms[i]];
  }

  struct Contender {
    const char* name;
    std::function<uint64_t(uint32_t)> search;
    double microseconds = INFINITY;
  };
  std::vector<Contender> contenders = {
      {"plain", [&](uint32_t q) { return plain.sumOfBest(&terms[rows[q]], &weights[rows[q]], rows[q + 1] - rows[q]); }}};
  std::vector<Match> best;
  for (const Kernel* kernel : usableKernels()) {
    const auto index = std::make_shared<SparseIndex>(*kernel);
    for (uint32_t point = 0; point < points; point++) index->add(point, embeddingOf(point));
    contenders.push_back({kernel->name, [&, index](uint32_t query) {
      index->search(embeddingOf(query), {lifetimes.data(), ties.data(), points, 0, kMaxSlots}, kTop, 1, best);
      return std::accumulate(best.begin(), best.end(), uint64_t{0}, [](uint64_t sum, Match match) { return sum + match.dot; });
    }});
  }

  // The mean over all queries, from the fastest of a few rounds in which they take turns, in the thread's own time.
  uint64_t agreed = 0;
  for (int round = 0; round < kRounds; round++) {
    for (auto& [name, search, microseconds] : contenders) {
      const std::clock_t start = std::clock();
      uint64_t total = 0;
      for (uint32_t query : queries) total += search(query);
      microseconds = std::min(microseconds, microsecondsSince(start) / queries.size());
      if (agreed != 0 && total != agreed) throw std::runtime_error(std::string(name) + " disagrees with the plain loop");
      agreed = total;
    }
  }
  std::printf("{\"postings\": %.0f, \"megahertz\": %.0f", double(postings) / queries.size(), megahertz());
  for (const Contender& contender : contenders) std::printf(", \"%s\": %.2f", contender.name, contender.microseconds);
  std::printf("}\n");
}
