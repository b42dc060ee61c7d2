#pragma once

#include "refrast/oracle/draw/draw.h"

namespace refrast::oracle {

// Rules that a replay can waive. To find which one a device broke, the oracle waives each in turn
// and sees whether the device's value becomes possible. Of several that do, the first is named.
enum class Rule : uint32_t {
  sharedEdge,
  nextProvokes,  // The vertex after the provoking one takes its place.
  previousProvokes,
  perspective,
  sampleMask,
  writeMask,
  scissor,
  stipple,
  clipping,
  facing,
  alphaToCoverage,
  depthClamp,
  depthTest,
  depthBounds,  // The sample may also count as failing the depth test.
  stencilTest,
  stencilOp,
  presence,  // That a primitive is drawn at all.
  nearEdge,  // Coverage within a pixel of an edge.
  farEdge,   // Within three pixels.
};
inline constexpr size_t ruleCount = static_cast<size_t>(Rule::farEdge) + 1;

struct Waiver {
  uint32_t rules = 0;
  Id draw = noId;  // CommandPlace::draw; noId for every draw.

  static constexpr uint32_t bit(Rule rule) { return 1u << static_cast<uint32_t>(rule); }
  // Leaves every primitive near a pixel able to cover it.
  static constexpr Waiver nearby() {
    return {bit(Rule::scissor) | bit(Rule::facing) | bit(Rule::clipping) | bit(Rule::farEdge)};
  }

  bool has(Rule rule) const { return (rules & bit(rule)) != 0; }
  Waiver of(const Draw& other) const {
    return draw == noId || draw == other.place.draw ? *this : Waiver{};
  }
  // Pixels by which an edge may move.
  double edgeSlack() const { return has(Rule::farEdge) ? 3 : has(Rule::nearEdge) ? 1 : 0; }
};

}  // namespace refrast::oracle
