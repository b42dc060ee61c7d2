#include "refrast/oracle/fragment/alternative.h"

#include <tuple>

namespace refrast::oracle {
namespace {

bool areAlike(const Alternative& a, const Alternative& b) {
  return a.deferred == b.deferred && a.chosenEdges == b.chosenEdges && a.sides == b.sides &&
         a.depth.codes == b.depth.codes && a.kept == b.kept && a.dropped == b.dropped &&
         a.stencilCause == b.stencilCause &&
         (a.deferred != Alternative::known || a.color == b.color);
}

void absorb(Alternative& into, const Alternative& other) {
  into.stencil.add(other.stencil);
  into.passed = hull(into.passed, other.passed);
  if (into.depth.source != other.depth.source) into.depth.source = nullptr;
}

auto sortKey(const Alternative& alternative) {
  int64_t sum = 0;
  bool undefined = false;
  for (const Codes& codes : alternative.color) {
    sum += codes.range.lo + codes.range.hi;
    undefined |= codes.cause != nullptr;
  }
  return std::tuple(undefined, alternative.depth.codes.cause != nullptr, sum,
                    alternative.depth.codes.range.lo);
}

}  // namespace

void mergeEqual(std::vector<Alternative>& alternatives) {
  size_t count = 1;
  for (size_t i = 1; i < alternatives.size(); ++i) {
    size_t like = 0;
    while (like < count && !areAlike(alternatives[like], alternatives[i])) ++like;
    if (like < count) {
      absorb(alternatives[like], alternatives[i]);
    } else if (count++ != i) {
      alternatives[count - 1] = alternatives[i];
    }
  }
  alternatives.resize(count);
}

void widenPairs(std::vector<Alternative>& alternatives) {
  std::stable_sort(
      alternatives.begin(), alternatives.end(),
      [](const Alternative& a, const Alternative& b) { return sortKey(a) < sortKey(b); });
  size_t count = 0;
  for (size_t i = 0; i < alternatives.size(); i += 2) {
    Alternative joined = alternatives[i];
    const Alternative& other = alternatives[std::min(i + 1, alternatives.size() - 1)];
    absorb(joined, other);
    joined.color = hullCodes(joined.color, other.color);
    joined.depth.codes = hullCodes(joined.depth.codes, other.depth.codes);
    if (!joined.stencilCause) joined.stencilCause = other.stencilCause;
    joined.chosenEdges &= other.chosenEdges & ~(joined.sides ^ other.sides);
    joined.sides &= joined.chosenEdges;
    joined.kept &= other.kept;
    joined.dropped &= other.dropped;
    alternatives[count++] = joined;
  }
  alternatives.resize(count);
}

}  // namespace refrast::oracle
