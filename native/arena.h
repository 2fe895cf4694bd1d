// Memory for one index's small posting lists, of which there can be millions.
#pragma once

#include <array>
#include <cstdlib>
#include <cstring>
#include <new>
#include <vector>

#include "huge_pages.h"

namespace kith {

// Unlike malloc it keeps no headers and touches no neighboring block, which in a large index would each be a cache
// miss. Sizes are multiples of 16. A freed block waits for the next request of its size. Not thread-safe.
class Arena {
 public:
  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena() {
    for (void* chunk : chunks_) std::free(chunk);
  }

  void* allocate(size_t bytes) {
    if (bytes > kLargest) return orThrow(std::malloc(bytes));
    void*& head = free_[bytes / 16];
    if (void* block = head) {
      std::memcpy(&head, block, sizeof head);
      __builtin_prefetch(head, 1);
      return block;
    }
    if (left_ < bytes) addChunk();
    left_ -= bytes;
    return static_cast<char*>(chunks_.back()) + left_;
  }

  void release(void* block, size_t bytes) {
    if (bytes > kLargest) return std::free(block);
    std::memcpy(block, &free_[bytes / 16], sizeof block);
    free_[bytes / 16] = block;
  }

  // Has `moveAll` call move() for every block in use, and then frees the chunks that they were in. Lists that grow side
  // by side leave many small blocks behind that nothing asks for again.
  template <class MoveAll>
  void pack(MoveAll moveAll) {
    const size_t old = chunks_.size();
    free_.fill(nullptr);
    left_ = 0;
    moveAll();
    for (size_t i = 0; i < old; i++) std::free(chunks_[i]);
    chunks_.erase(chunks_.begin(), chunks_.begin() + old);
  }

  void* move(void* block, size_t bytes) { return bytes > kLargest ? block : std::memcpy(allocate(bytes), block, bytes); }

 private:
#ifdef __SANITIZE_ADDRESS__
  // The sanitizer sees the bounds of malloc's blocks only.
  static constexpr size_t kLargest = 16;
#else
  static constexpr size_t kLargest = 1024;
#endif

  static void* orThrow(void* block) {
    if (!block) throw std::bad_alloc();
    return block;
  }

  void addChunk() {
    const size_t bytes = chunks_.size() < 8 ? size_t{8192} << chunks_.size() : kHugePage;
    chunks_.reserve(chunks_.size() + 1);
    chunks_.push_back(orThrow(std::aligned_alloc(bytes, bytes)));
    adviseHugePages(chunks_.back(), bytes);
    left_ = bytes;
  }

  std::array<void*, kLargest / 16 + 1> free_{};
  std::vector<void*> chunks_;
  size_t left_ = 0;
};

}  // namespace kith
