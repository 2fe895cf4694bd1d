// The pair features of one anchor and many other points. Its twin is src/engine/scoring/pair-features.ts, which also gives
// the layout of a profile.
#pragma once

#include "arguments.h"
#include "code_search.h"
#include "kernel.h"
#include "subjects.h"
#include "value_evidence.h"

namespace kith {

// In the order of `nativeRoutines` in src/engine/features/feature-type.ts.
enum class Routine {
  kSet, kLinks, kText, kTextSimilarity, kCodes, kVector, kNumber, kCategory, kGeo, kClass,
  kPlain, kTitle, kOrganisation, kPerson, kAddress, kEmail, kPhone, kIdentifier, kDate, kScalar,
  kListEvidence, kVectorEvidence, kNoEvidence,
  kSameRule, kNearRule,
};

// One part's share of the work, as src/engine/scoring/native-pairs.ts lays it out.
struct Step {
  double routine, position, column, weight, feature, source, settings[6];
};

class PairFiller {
 public:
  PairFiller(const Kernel& kernel, Subject anchor, const std::vector<Subject>& others, float* out, size_t width)
      : kernel_(kernel), anchor_(anchor), others_(others), out_(out), width_(width) {}

  // Writes whole rows, with the overall similarity in the first column.
  void fill(const Step* steps, size_t count) {
    static thread_local std::vector<double> sums;
    sums.assign(2 * others_.size(), 0);
    sums_ = sums.data();
    std::fill_n(out_, others_.size() * width_, 0.0f);
    for (size_t i = 0; i < count; i++) {
      next_ = i + 1 < count ? steps + i + 1 : nullptr;
      run(steps[i]);
    }
    for (size_t row = 0; row < others_.size(); row++) {
      out_[row * width_] = sums[2 * row] / (sums[2 * row + 1] != 0 ? sums[2 * row + 1] : 1);
    }
  }

  // Narrows rows that hold a least and a most.
  void bound(const Step* steps, size_t count) {
    require(width_ == 2, "a least and a most for each row");
    for (const Step* step = steps; step < steps + count; step++) {
      const double* settings = step->settings;
      const NearRule near = {settings[0], settings[1], settings[2], settings[3], settings[4]};
      const uint32_t* mine = anchor_.dataOf(step->position);
      for (size_t row = 0; mine && row < others_.size(); row++) {
        const uint32_t* theirs = others_[row].dataOf(step->position);
        if (!theirs) continue;
        if (static_cast<Routine>(step->routine) == Routine::kNearRule) near.bound(mine, theirs, out_ + 2 * row);
        else boundByKeys(mine, theirs, settings[0], settings[1], out_ + 2 * row);
      }
    }
  }

 private:
  static constexpr double kOneSided = 0.2;
  static constexpr size_t kMostColumns = 1 + 3 * TermOverlap::kColumns;

  void run(const Step& step) {
    static thread_local std::array<TermOverlap, 3> overlaps;
    TermOverlap* const views = overlaps.data();
    const uint32_t* const mine = anchor_.dataOf(step.position);
    const double* const settings = step.settings;
    const auto anchorViews = [&](const uint32_t* terms, size_t count) {
      for (size_t view = 0; mine && view < count; view++, terms = skipTerms(terms)) views[view].anchor(terms);
    };
    switch (static_cast<Routine>(step.routine)) {
      case Routine::kSet:
        anchorViews(mine, 1);
        return each(step, TermOverlap::kColumns, [=](const uint32_t* theirs, float* out) { views->compare(theirs, out); });
      case Routine::kLinks:
        if (mine) views->anchor(mine + 1);
        return eachThatTells(step, 2 + TermOverlap::kColumns, [=](size_t, const uint32_t* theirs, float* out) {
          views->compare(theirs + 1, out + 2);
          const bool linked = holdsTerm(theirs + 1, mine[0]) || holdsTerm(mine + 1, theirs[0]);
          out[0] = linked ? (1.0 + out[2]) / 2 : out[2];
          out[1] = linked;
          return linked || (theirs[1] > 0 && mine[1] > 0);
        });
      case Routine::kText:
        anchorViews(mine, 3);
        return each(step, kMostColumns, [=](const uint32_t* theirs, float* out) {
          for (size_t view = 0; view < 3; view++, theirs = skipTerms(theirs)) {
            views[view].compare(theirs, out + 1 + view * TermOverlap::kColumns);
          }
          out[0] = textSimilarity(out[1], out[1 + TermOverlap::kColumns]);
        });
      case Routine::kTextSimilarity:
        anchorViews(mine, 2);
        return each(step, 1, [=](const uint32_t* theirs, float* out) {
          out[0] = textSimilarity(views[0].cosine(theirs), views[1].cosine(skipTerms(theirs)));
        });
      case Routine::kCodes: return each(step, 10, [=](const uint32_t* theirs, float* out) { compareCodes(mine, theirs, out); });
      case Routine::kVector: return vectors(step);
      case Routine::kNumber:
        return each(step, 5, [=](const uint32_t* theirs, float* out) { compareNumbers(mine, theirs, settings[0], out); });
      case Routine::kCategory: return each(step, 2, [=](const uint32_t* theirs, float* out) { compareCategories(mine, theirs, out); });
      case Routine::kGeo:
        return each(step, 2, [=](const uint32_t* theirs, float* out) { comparePlaces(mine, theirs, settings[0], out); });
      case Routine::kClass: {
        ClassAgreement agreement;
        if (mine) agreement.anchor(mine);
        return each(step, 2, [&](const uint32_t* theirs, float* out) { agreement.compare(theirs, out); });
      }
      case Routine::kPlain: return weigh<comparePlain>(step);
      case Routine::kTitle:
      case Routine::kOrganisation: return weigh<compareTitles>(step);
      case Routine::kPerson: return weigh<comparePeople>(step);
      case Routine::kAddress: return weigh<compareAddresses>(step);
      case Routine::kEmail: return weigh<compareEmails>(step);
      case Routine::kPhone: return weigh<comparePhones>(step);
      case Routine::kIdentifier: return weigh<compareIdentifiers>(step);
      case Routine::kDate: return weigh<compareDates>(step);
      case Routine::kScalar: {
        const Tail tail = {settings[3], settings[4], settings[5]};
        return each(step, 2, [&](const uint32_t* theirs, float* out) {
          weighScalars(mine, theirs, settings[0], settings[1], settings[2] != 0 ? &tail : nullptr, out);
        });
      }
      case Routine::kListEvidence:
        return derive(step, settings[1], [=](const float* from, float* out) { weighLists(from, settings[0], out); });
      case Routine::kVectorEvidence:
        return derive(step, 0, [=](const float* from, float* out) {
          weighVectors(from, settings[0], {settings[1], settings[2], settings[3]}, out);
        });
      case Routine::kNoEvidence: return derive(step, 0, [](const float*, float*) {});
      case Routine::kSameRule:
      case Routine::kNearRule: break;
    }
    require(false, "a routine that writes columns");
  }

  static double textSimilarity(double byWords, double byGrams) { return std::max(byGrams, (byWords + byGrams) / 2); }

  void vectors(const Step& step) {
    static thread_local std::vector<double> scaled;
    const size_t dimensions = step.settings[0];
    const uint32_t* const mine = anchor_.dataOf(step.position);
    scaled.resize(dimensions);
    const float* const own = mine ? anchor_.vectorOf(step.feature, dimensions) : nullptr;
    for (size_t i = 0; own && i < dimensions; i++) scaled[i] = own[i] * doubleAt(mine);
    eachThatTells(step, 3, [&, anchor = scaled.data()](size_t row, const uint32_t* theirs, float* out) {
      const double square = kernel_.squareDistance(anchor, others_[row].vectorOf(step.feature, dimensions), doubleAt(theirs), dimensions);
      compareVectors(mine, theirs, square, step.settings[1], step.settings[2] != 0, out);
      return true;
    });
  }

  template <Level (*compare)(const Wording&, const Wording&, Alignment&)>
  void weigh(const Step& step) {
    const auto* mine = reinterpret_cast<const Wording*>(anchor_.dataOf(step.position));
    each(step, 2, [&](const uint32_t* theirs, float* out) {
      weighTexts<compare>(*mine, *reinterpret_cast<const Wording*>(theirs), step.settings[0], out);
    });
  }

  template <class Compare>
  void each(const Step& step, size_t columns, Compare compare) {
    eachThatTells(step, columns, [&](size_t, const uint32_t* theirs, float* out) {
      compare(theirs, out);
      return true;
    });
  }

  // `compare` returns whether the part says anything about the pair. A step with no column counts only in the similarity.
  template <class Compare>
  void eachThatTells(const Step& step, size_t columns, Compare compare) {
    require(step.column + 1 + columns <= width_ || step.column < 0, "columns within the width");
    float unused[1 + kMostColumns];
    float* out = step.column < 0 ? unused : out_ + static_cast<size_t>(step.column);
    const size_t stride = step.column < 0 ? 0 : width_;
    const uint32_t position = step.position, next = next_ ? next_->position : 0;
    const uint32_t ahead = next_ ? anchor_.wordsOf(next) : 0;
    const bool anchored = anchor_.dataOf(position);
    for (size_t row = 0; row < others_.size(); row++, out += stride) {
      // The anchor's data is the best guess at how long another point's is.
      if (ahead > 0) prefetchWords(others_[row].dataOf(next), ahead);
      const uint32_t* theirs = others_[row].dataOf(position);
      if (anchored && theirs && compare(row, theirs, out + 1)) {
        sums_[2 * row] += step.weight * out[1];
        sums_[2 * row + 1] += step.weight;
      } else {
        out[0] = 1;
        if (anchored != (theirs != nullptr)) sums_[2 * row + 1] += step.weight * kOneSided;
      }
    }
  }

  // For evidence that is read off the columns of another part, after `skipped` of them.
  template <class Judge>
  void derive(const Step& step, size_t skipped, Judge judge) {
    require(step.source >= 0 && step.source + skipped < step.column && step.column + 3 <= width_, "columns within the width");
    const size_t from = step.source, to = step.column;
    for (float* row = out_; row < out_ + others_.size() * width_; row += width_) {
      if (row[from] == 1) row[to] = 1;
      else judge(row + from + 1 + skipped, row + to + 1);
    }
  }

  const Kernel& kernel_;
  const Subject anchor_;
  const std::vector<Subject>& others_;
  float* const out_;
  const size_t width_;
  // Each pair's weighted similarity, and its total weight.
  double* sums_ = nullptr;
  const Step* next_ = nullptr;
};

// Runs `fill` or `bound` on the arguments that src/engine/native/addon.ts calls `Pairs`.
inline double comparePairs(const Kernel& kernel, Arguments& args, void (PairFiller::*work)(const Step*, size_t)) {
  static thread_local std::vector<Subject> others;
  const auto steps = args.f64();
  const Subject anchor = takeSubject(args);
  takeSubjects(args, anchor, others);
  const auto out = args.f32();
  const size_t firstRow = args.whole(), width = args.whole();
  require(width > 0 && (firstRow + others.size()) * width <= out.size, "rows within the matrix");
  PairFiller filler(kernel, anchor, others, out.data + firstRow * width, width);
  (filler.*work)(reinterpret_cast<const Step*>(steps.data), steps.size * sizeof(double) / sizeof(Step));
  return 0;
}

}  // namespace kith
