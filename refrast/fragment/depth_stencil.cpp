#include "refrast/fragment/depth_stencil.h"

#include <bit>
#include <cmath>

#include "refrast/format/numeric.h"
#include "refrast/fragment/stencil.h"

namespace refrast {
namespace {

StencilUpdate stencilUpdate(VkStencilOp op, uint32_t reference) {
  const auto row = [](uint32_t value) {
    StencilUpdate::Row repeated;
    repeated.fill(static_cast<uint8_t>(value));
    return repeated;
  };
  const bool overwrites = op == VK_STENCIL_OP_ZERO || op == VK_STENCIL_OP_REPLACE;
  const bool wraps =
      op == VK_STENCIL_OP_INCREMENT_AND_WRAP || op == VK_STENCIL_OP_DECREMENT_AND_WRAP;
  const uint32_t fromZero = applyStencilOp(op, 0, reference, 0xFF);
  return {.keep = row(overwrites ? 0 : 0xFF),
          .flip = row(overwrites || op == VK_STENCIL_OP_INVERT ? fromZero : 0),
          .add = row(wraps ? fromZero : 0),
          .raise = row(op == VK_STENCIL_OP_INCREMENT_AND_CLAMP),
          .lower = row(op == VK_STENCIL_OP_DECREMENT_AND_CLAMP)};
}

StencilFace stencilFace(const VkStencilOpState& state) {
  StencilFace face{.compareOp = state.compareOp,
                   .maskedReference = static_cast<uint8_t>(state.reference & state.compareMask),
                   .compareMask = static_cast<uint8_t>(state.compareMask),
                   .writeMask = static_cast<uint8_t>(state.writeMask)};
  for (int outcome = 0; outcome < StencilFace::outcomeCount; ++outcome) {
    const VkStencilOp op = selectStencilOp(state, outcome != StencilFace::stencilFails,
                                           outcome == StencilFace::passes);
    face.changes[outcome] = op != VK_STENCIL_OP_KEEP && face.writeMask != 0;
    face.updates[outcome] = stencilUpdate(op, state.reference);
  }
  return face;
}

// The code nearest to `bound` that reads as a value on its inner side. `inward` is 1 or -1.
float boundCode(float bound, uint32_t bits, int inward) {
  const uint32_t code = floatToUnorm(bound, bits);
  const float value = unormToFloat(code, bits);
  const bool outside = inward > 0 ? value < bound : value > bound;
  return static_cast<float>(static_cast<int32_t>(code) + (outside ? inward : 0));
}

}  // namespace

DepthStencilTests::DepthStencilTests(const GraphicsState& state, const FormatInfo* depthFormat,
                                     bool hasStencil) {
  if (depthFormat) {
    unormBits = depthFormat->isFloat() ? 0 : depthFormat->components[0].bits;
    testsDepth = state.depthTestEnable;
    writesDepth = testsDepth && state.depthWriteEnable;
    depthCompareOp = state.depthCompareOp;
    testsBounds = state.depthBoundsTestEnable;
    minBound = unormBits ? boundCode(state.minDepthBounds, unormBits, 1) : state.minDepthBounds;
    maxBound = unormBits ? boundCode(state.maxDepthBounds, unormBits, -1) : state.maxDepthBounds;
  }
  testsStencil = hasStencil && state.stencilTestEnable;
  if (!testsStencil) return;
  faces = {stencilFace(state.front), stencilFace(state.back)};
  for (const StencilFace& face : faces) {
    for (bool changes : face.changes) writesStencil |= changes;
  }
}

uint64_t countLiveSamples(const Stamps& stamps, uint32_t samples) {
  uint64_t count = 0;
  for (uint32_t s = 0; s < samples; ++s) {
    for (uint32_t i = 0; i < stamps.count; ++i) count += std::popcount(stamps.live[s][i]);
  }
  return count;
}

}  // namespace refrast
