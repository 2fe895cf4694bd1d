// The sum of some decision trees, for a register of rows at a time. Its twin is ONNX Runtime's TreeEnsembleRegressor, and
// src/engine/scoring/forest.ts gives the layout.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

namespace kith {

constexpr size_t kTreeDepth = 5, kTreeLeaves = 1 << kTreeDepth;

// Branch b has the children 2b and 2b + 1, and the root is 1. A row goes right when its value is above the threshold.
struct Tree {
  uint32_t columns[kTreeLeaves];
  float thresholds[kTreeLeaves];
  float leaves[kTreeLeaves];
};

struct ForestTask {
  const Tree* trees;
  size_t treeCount;
  // The columns of the matrix that the trees read. A branch names its column by its place in this list.
  const uint32_t* columns;
  size_t columnCount;
  const float* matrix;
  size_t rows, width;
  float* sums;
};

// Every branch is tested for every row. That is more work than following one path, but it has no jump to mispredict.
template <class Lanes, size_t node>
__attribute__((always_inline)) inline Lanes valueBelow(const Tree& tree, const float* block) {
  if constexpr (node >= kTreeLeaves) {
    return tree.leaves[node - kTreeLeaves] - Lanes{};
  } else {
    Lanes values;
    std::memcpy(&values, block + tree.columns[node] * (sizeof(Lanes) / sizeof(float)), sizeof values);
    const Lanes left = valueBelow<Lanes, 2 * node>(tree, block), right = valueBelow<Lanes, 2 * node + 1>(tree, block);
    return values > tree.thresholds[node] ? right : left;
  }
}

// Each kernel inlines this with the width of its own registers.
template <class Lanes>
__attribute__((always_inline)) inline void sumTreesInline(const ForestTask& task) {
  constexpr size_t kLanes = sizeof(Lanes) / sizeof(float);
  static thread_local std::vector<float> room;
  room.resize((task.columnCount + 1) * kLanes);
  float* block = room.data() + (-reinterpret_cast<uintptr_t>(room.data()) & (sizeof(Lanes) - 1)) / sizeof(float);
  for (size_t first = 0; first < task.rows; first += kLanes) {
    const size_t count = std::min(kLanes, task.rows - first);
    for (size_t lane = 0; lane < count; lane++) {
      const float* row = task.matrix + (first + lane) * task.width;
      for (size_t i = 0; i < task.columnCount; i++) block[i * kLanes + lane] = row[task.columns[i]];
    }
    Lanes sums = {};
    for (size_t i = 0; i < task.treeCount; i++) sums += valueBelow<Lanes, 1>(task.trees[i], block);
    std::memcpy(task.sums + first, &sums, count * sizeof(float));
  }
}

}  // namespace kith
