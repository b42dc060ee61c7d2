#pragma once

namespace refrast {

// One freedom of an implementation, and how far the oracle lets it go. See bounds.h.
struct Bound {
  enum class Kind { spec, assumed };

  const char* subject;
  double value;        // 0 where the rule has no number.
  const char* rule;    // Says what `value` measures.
  Kind kind;           // Assumed: the spec states no bound.
  const char* anchor;  // In the Vulkan spec.
  const char* source;  // Of an assumed bound.
};

}  // namespace refrast
