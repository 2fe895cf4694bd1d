// The Node-API surface; src/engine/native/addon.ts gives its types. Indexes go by number, so that every thread of the
// process can use the same one.
#include <memory>
#include <unordered_map>

#include "add_rows.h"
#include "arguments.h"
#include "kernels.h"
#include "pair_features.h"
#include "relax.h"
#include "sparse_index.h"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace kith {
namespace {

struct Registry {
  std::mutex mutex;
  std::unordered_map<uint32_t, std::shared_ptr<SparseIndex>> indexes;
  uint32_t last = 0;
};

// Never destroyed, because other threads may still be searching while the process exits.
Registry& registry = *new Registry;

std::shared_ptr<SparseIndex> takeIndex(Arguments& args) {
  const uint32_t handle = args.whole();
  const std::lock_guard<std::mutex> lock(registry.mutex);
  const auto found = registry.indexes.find(handle);
  require(found != registry.indexes.end(), "an open index");
  return found->second;
}

const Kernel& takeKernel(Arguments& args) {
  const uint32_t position = args.whole();
  require(position < usableKernels().size(), "a position in kernels()");
  return *usableKernels()[position];
}

Embedding takeEmbedding(Arguments& args) {
  const auto buckets = args.f64();
  const auto weights = args.u8();
  const uint32_t size = args.whole();
  require(size <= buckets.size && size <= weights.size, "a size within the buckets and the weights");
  return {buckets.data, weights.data, size};
}

// Writes as many matches as fit, and returns how many there are.
double deliver(const std::vector<Match>& matches, Span<uint32_t> slots, Span<uint32_t> dots) {
  for (size_t i = 0; i < std::min({matches.size(), slots.size, dots.size}); i++) {
    slots.data[i] = matches[i].slot;
    dots.data[i] = matches[i].dot;
  }
  return matches.size();
}

thread_local std::vector<Match> matches;

double trimMemory(Arguments&) {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
  return 0;
}

double create(Arguments& args) {
  auto index = std::make_shared<SparseIndex>(takeKernel(args));
  const std::lock_guard<std::mutex> lock(registry.mutex);
  registry.indexes[++registry.last] = std::move(index);
  return registry.last;
}

double destroy(Arguments& args) {
  const uint32_t handle = args.whole();
  std::unique_lock<std::mutex> lock(registry.mutex);
  auto node = registry.indexes.extract(handle);
  lock.unlock();
  node = {};
  return trimMemory(args);
}

double add(Arguments& args) {
  const auto index = takeIndex(args);
  const uint32_t slot = args.whole();
  index->add(slot, takeEmbedding(args));
  return 0;
}

double remove(Arguments& args) {
  const auto index = takeIndex(args);
  const auto slots = args.u32();
  const uint32_t part = args.whole();
  index->remove(slots.data, slots.size, part, args.whole());
  return 0;
}

double pack(Arguments& args) {
  takeIndex(args)->pack();
  return trimMemory(args);
}

// Returns the number of words, which it writes only if they all fit.
double savePart(Arguments& args) {
  const auto index = takeIndex(args);
  const uint32_t part = args.whole();
  const auto kept = args.u8();
  const auto out = args.u32();
  std::vector<uint32_t> words;
  words.reserve(out.size);
  index->save(part, kept.data, kept.size, words);
  if (words.size() <= out.size) std::copy(words.begin(), words.end(), out.data);
  return words.size();
}

double loadPart(Arguments& args) {
  const auto index = takeIndex(args);
  const uint32_t part = args.whole();
  const auto words = args.u32(), slotOf = args.u32();
  index->load(part, words.data, words.size, slotOf.data, slotOf.size, args.whole());
  return 0;
}

double search(Arguments& args) {
  const auto index = takeIndex(args);
  const Embedding query = takeEmbedding(args);
  const auto lifetimes = args.f64();
  const auto ties = args.f64();
  const uint32_t slots = std::min<size_t>({lifetimes.size / 2, ties.size, kMaxSlots});
  Visibility view = {lifetimes.data, ties.data, slots, args.number(), args.whole(), args.number()};
  const auto sources = args.u32();
  view.sources = sources.data;
  view.source = args.whole();
  require(view.source == 0 || sources.size > 0, "the slots' sources");
  if (view.source != 0) view.slots = std::min<size_t>(slots, sources.size);
  const uint32_t limit = args.whole();
  index->search(query, view, limit, args.whole(), matches);
  const auto outSlots = args.u32();
  return deliver(matches, outSlots, args.u32());
}

double sizesOf(Arguments& args) {
  const auto index = takeIndex(args);
  const Embedding query = takeEmbedding(args);
  const auto sizes = args.u32();
  require(sizes.size >= query.size, "room for the size of each bucket");
  index->sizesOf(query, sizes.data);
  return 0;
}

double reach(Arguments& args) {
  const auto index = takeIndex(args);
  const Embedding query = takeEmbedding(args);
  const auto floors = args.u16();
  index->reach(query, floors.data, floors.size, matches);
  const auto outSlots = args.u32();
  return deliver(matches, outSlots, args.u32());
}

double countPostings(Arguments& args) { return takeIndex(args)->measure().postings; }
double countBytes(Arguments& args) { return takeIndex(args)->measure().bytes; }

double hashVector(Arguments& args) {
  const Kernel& kernel = takeKernel(args);
  const auto vector = args.f64();
  const auto flips = args.i16(), signs = args.i16();
  const size_t rows = args.whole(), tables = args.whole(), factors = args.whole(), width = args.whole(), keep = args.whole();
  const auto codes = args.u32();
  const auto isPowerOfTwo = [](size_t n) { return n != 0 && (n & (n - 1)) == 0; };
  require(isPowerOfTwo(rows) && rows >= 64 && rows >= vector.size, "rows that are a power of two, and hold the vector");
  require(isPowerOfTwo(width) && width <= 64, "a width that is a power of two up to 64");
  require(tables > 0 && tables <= 2048 && tables % kPeakLanes == 0, "a multiple of 16 tables, up to 2048");
  require(factors >= 1 && factors <= 3, "1 to 3 factors");
  const HashTask task = {vector.data, flips.data, vector.size, rows, signs.data, tables, factors, width, keep, codes.data};
  require(flips.size >= vector.size && signs.size >= task.blocks() * rows * kPeakLanes, "enough flips and signs");
  require(codes.size >= task.proposals(), "room for every proposal");
  return kernel.hashVector(task);
}

double fillPairs(Arguments& args) { return comparePairs(takeKernel(args), args, &PairFiller::fill); }
double boundPairs(Arguments& args) { return comparePairs(takeKernel(args), args, &PairFiller::bound); }

double sumTrees(Arguments& args) {
  const Kernel& kernel = takeKernel(args);
  const auto words = args.u32(), columns = args.u32();
  const auto matrix = args.f32();
  const size_t rows = args.whole(), width = args.whole();
  const auto sums = args.f32();
  const auto* trees = reinterpret_cast<const Tree*>(words.data);
  const size_t count = words.size * sizeof(uint32_t) / sizeof(Tree);
  require(rows * width <= matrix.size && rows <= sums.size, "rows within the matrix and the sums");
  uint32_t highest = 0;
  for (size_t i = 0; i < count; i++) {
    for (uint32_t column : trees[i].columns) highest = std::max(highest, column);
  }
  require(highest < columns.size && *std::max_element(columns.data, columns.data + columns.size) < width, "columns within the width");
  kernel.sumTrees({trees, count, columns.data, columns.size, matrix.data, rows, width, sums.data});
  return 0;
}

double prefetch(Arguments& args) {
  const auto memory = args.u32(), starts = args.u32();
  const size_t count = std::min<size_t>(args.whole(), starts.size), words = args.whole();
  for (size_t i = 0; i < count; i++) prefetchWords(memory.data + starts.data[i], words);
  return 0;
}

double preferHugePages(Arguments& args) {
  const auto bytes = args.u8();
  adviseHugePages(bytes.data, bytes.size);
  return 0;
}

template <double (*body)(Arguments&)>
Napi::Value guarded(const Napi::CallbackInfo& info) {
  try {
    Arguments args(info);
    return Napi::Number::New(info.Env(), body(args));
  } catch (const std::exception& error) {
    Napi::Error::New(info.Env(), error.what()).ThrowAsJavaScriptException();
    return {};
  }
}

Napi::Value kernels(const Napi::CallbackInfo& info) {
  auto names = Napi::Array::New(info.Env());
  for (const Kernel* kernel : usableKernels()) names.Set(names.Length(), kernel->name);
  return names;
}

Napi::Object init(Napi::Env env, Napi::Object exports) {
  exports.Set("kernels", Napi::Function::New<kernels>(env));
  exports.Set("create", Napi::Function::New<guarded<create>>(env));
  exports.Set("destroy", Napi::Function::New<guarded<destroy>>(env));
  exports.Set("add", Napi::Function::New<guarded<add>>(env));
  exports.Set("remove", Napi::Function::New<guarded<remove>>(env));
  exports.Set("pack", Napi::Function::New<guarded<pack>>(env));
  exports.Set("savePart", Napi::Function::New<guarded<savePart>>(env));
  exports.Set("loadPart", Napi::Function::New<guarded<loadPart>>(env));
  exports.Set("search", Napi::Function::New<guarded<search>>(env));
  exports.Set("sizesOf", Napi::Function::New<guarded<sizesOf>>(env));
  exports.Set("reach", Napi::Function::New<guarded<reach>>(env));
  exports.Set("countPostings", Napi::Function::New<guarded<countPostings>>(env));
  exports.Set("countBytes", Napi::Function::New<guarded<countBytes>>(env));
  exports.Set("hashVector", Napi::Function::New<guarded<hashVector>>(env));
  exports.Set("addRows", Napi::Function::New<guarded<addRows>>(env));
  exports.Set("sumTrees", Napi::Function::New<guarded<sumTrees>>(env));
  exports.Set("boundPairs", Napi::Function::New<guarded<boundPairs>>(env));
  exports.Set("fillPairs", Napi::Function::New<guarded<fillPairs>>(env));
  exports.Set("trimMemory", Napi::Function::New<guarded<trimMemory>>(env));
  exports.Set("prefetch", Napi::Function::New<guarded<prefetch>>(env));
  exports.Set("preferHugePages", Napi::Function::New<guarded<preferHugePages>>(env));
  exports.Set("relaxRows", Napi::Function::New<guarded<relaxRows>>(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(kith, init)

}  // namespace kith
