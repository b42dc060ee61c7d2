#pragma once

namespace refrast {

// The oracle judges with its assumptions. It looks at a violation again with all of them lifted, to
// say whether the spec alone rules it out.
enum class Assumptions : bool { made, lifted };

// One freedom of an implementation, and how far the oracle lets it go. See bounds.h.
struct Bound {
  enum class Kind { spec, assumed };
  // What is left of an assumed bound without the assumption.
  struct Lifted {
    const char* rule = nullptr;  // Null when the assumption is laxer than the spec already.
    double factor = 1;           // On `value`.
  };

  const char* subject;
  double value;        // 0 where the rule has no number.
  const char* rule;    // Says what `value` measures.
  Kind kind;           // Assumed: the spec states no bound.
  const char* anchor;  // In the Vulkan spec.
  const char* source;  // Of an assumed bound.
  Lifted lifted;

  constexpr double under(Assumptions assumptions) const {
    return assumptions == Assumptions::lifted ? value * lifted.factor : value;
  }
};

}  // namespace refrast
