// The pair features of text, sets and links, for one anchor and many other points. Its twin is `PairFeatures.fill` in
// src/engine/scoring/pair-features.ts, which also gives the layout of a profile.
#pragma once

#include "arguments.h"
#include "code_search.h"
#include "term_overlap.h"
#include "text_kinds.h"

namespace kith {

// In the order of `nativeRoutines` in src/engine/features/feature-type.ts.
enum class Routine { kSet, kLinks, kText, kCodes, kPlain, kTitle, kOrganisation, kPerson, kAddress, kEmail, kPhone, kIdentifier, kDate };

// One part's share of the work, as src/engine/scoring/native-run.ts lays it out.
struct Step {
  double routine, position, column, weight, setting;
};

class PairFiller {
 public:
  // `sums` has each pair's weighted similarity and its total weight.
  PairFiller(const uint32_t* anchor, const std::vector<const uint32_t*>& others, float* out, size_t width, double* sums)
      : anchor_(anchor), others_(others), out_(out), width_(width), sums_(sums) {}

  void run(const Step& step) {
    static thread_local std::array<TermOverlap, 3> overlaps;
    TermOverlap &words = overlaps[0], &grams = overlaps[1], &codes = overlaps[2];
    const uint32_t* mine = dataOf(anchor_, step);
    switch (static_cast<Routine>(step.routine)) {
      case Routine::kSet:
        if (mine) words.anchor(mine);
        return each(step, TermOverlap::kColumns, [&words](const uint32_t* theirs, float* out) {
          words.compare(theirs, out);
          return true;
        });
      case Routine::kLinks:
        if (mine) words.anchor(mine + 1);
        return each(step, 2 + TermOverlap::kColumns, [&words, mine](const uint32_t* theirs, float* out) {
          words.compare(theirs + 1, out + 2);
          const bool linked = holdsTerm(theirs + 1, mine[0]) || holdsTerm(mine + 1, theirs[0]);
          out[0] = linked ? (1.0 + out[2]) / 2 : out[2];
          out[1] = linked;
          return linked || (theirs[1] > 0 && mine[1] > 0);
        });
      case Routine::kText:
        if (mine) {
          words.anchor(mine);
          grams.anchor(skipTerms(mine));
          codes.anchor(skipTerms(skipTerms(mine)));
        }
        return each(step, 1 + 3 * TermOverlap::kColumns, [views = overlaps.data()](const uint32_t* theirs, float* out) {
          for (size_t view = 0; view < 3; view++, theirs = skipTerms(theirs)) {
            views[view].compare(theirs, out + 1 + view * TermOverlap::kColumns);
          }
          const double byWords = out[1], byGrams = out[1 + TermOverlap::kColumns];
          out[0] = std::max(byGrams, (byWords + byGrams) / 2);
          return true;
        });
      case Routine::kCodes:
        return each(step, 10, [mine](const uint32_t* theirs, float* out) {
          compareCodes(mine, theirs, out);
          return true;
        });
      case Routine::kPlain: return weigh<comparePlain>(step);
      case Routine::kTitle:
      case Routine::kOrganisation: return weigh<compareTitles>(step);
      case Routine::kPerson: return weigh<comparePeople>(step);
      case Routine::kAddress: return weigh<compareAddresses>(step);
      case Routine::kEmail: return weigh<compareEmails>(step);
      case Routine::kPhone: return weigh<comparePhones>(step);
      case Routine::kIdentifier: return weigh<compareIdentifiers>(step);
      case Routine::kDate: return weigh<compareDates>(step);
    }
    require(false, "a known routine");
  }

 private:
  static constexpr double kOneSided = 0.2;

  // Null when the point has nothing for the step's part.
  static const uint32_t* dataOf(const uint32_t* profile, const Step& step) {
    const uint32_t position = step.position;
    return position < profile[1] && profile[2 + position] != 0 ? profile + profile[2 + position] : nullptr;
  }

  template <class Compare>
  void each(const Step& step, size_t columns, Compare compare) {
    require(step.column >= 0 && step.column + 1 + columns <= width_, "columns within the width");
    const bool anchored = dataOf(anchor_, step);
    float* out = out_ + static_cast<size_t>(step.column);
    for (size_t row = 0; row < others_.size(); row++, out += width_) {
      const uint32_t* theirs = dataOf(others_[row], step);
      if (anchored && theirs && compare(theirs, out + 1)) {
        sums_[2 * row] += step.weight * out[1];
        sums_[2 * row + 1] += step.weight;
      } else {
        out[0] = 1;
        if (anchored != (theirs != nullptr)) sums_[2 * row + 1] += step.weight * kOneSided;
      }
    }
  }

  template <Level (*compare)(const Wording&, const Wording&, Alignment&)>
  void weigh(const Step& step) {
    const auto* mine = reinterpret_cast<const Wording*>(dataOf(anchor_, step));
    each(step, 2, [&](const uint32_t* theirs, float* out) {
      weighTexts<compare>(*mine, *reinterpret_cast<const Wording*>(theirs), step.setting, out);
      return true;
    });
  }

  const uint32_t* anchor_;
  const std::vector<const uint32_t*>& others_;
  float* out_;
  size_t width_;
  double* sums_;
};

// A profile is trusted once it lies within its memory, since only this process writes them.
inline const uint32_t* profileAt(Span<uint32_t> memory, size_t at) {
  require(at + 2 <= memory.size && at + memory.data[at] <= memory.size, "a profile within its memory");
  return memory.data + at;
}

// Runs the steps for the other points from `from` up to `to`, whose profiles all lie in one memory.
inline double fillPairs(Arguments& args) {
  static thread_local std::vector<const uint32_t*> others;
  const auto steps = args.f64();
  const auto anchorMemory = args.u32();
  const uint32_t* anchor = profileAt(anchorMemory, args.whole());
  const auto memory = args.u32(), starts = args.u32();
  const size_t from = args.whole(), to = args.whole();
  const auto out = args.f32();
  const size_t firstRow = args.whole(), width = args.whole();
  const auto sums = args.f64();
  require(from <= to && to <= starts.size && 2 * to <= sums.size, "rows within the starts and the sums");
  require((firstRow + to) * width <= out.size, "rows within the matrix");
  others.clear();
  for (size_t row = from; row < to; row++) others.push_back(profileAt(memory, starts.data[row]));
  PairFiller filler(anchor, others, out.data + (firstRow + from) * width, width, sums.data + 2 * from);
  const auto* first = reinterpret_cast<const Step*>(steps.data);
  for (size_t i = 0; i < steps.size * sizeof(double) / sizeof(Step); i++) filler.run(first[i]);
  return 0;
}

}  // namespace kith
