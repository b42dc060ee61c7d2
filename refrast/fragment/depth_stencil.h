// Vulkan spec, fragops-dbt, fragops-stencil and fragops-depth, a block at a time.
#pragma once

#include "refrast/format/format.h"
#include "refrast/raster/coverage.h"
#include "refrast/state/pipeline_state.h"

namespace refrast {

// Any VkStencilOp, with no branch: ((stored & keep) ^ flip) + add, then plus `raise` and minus
// `lower` with saturation. Each is repeated for a block's lanes.
struct alignas(16) StencilUpdate {
  using Row = std::array<uint8_t, blockLanes>;

  Row keep, flip, add, raise, lower;
};

struct StencilFace {
  enum Outcome { stencilFails, depthFails, passes, outcomeCount };

  VkCompareOp compareOp = VK_COMPARE_OP_ALWAYS;
  uint8_t maskedReference = 0, compareMask = 0, writeMask = 0;
  std::array<bool, outcomeCount> changes = {};
  std::array<StencilUpdate, outcomeCount> updates = {};
};

// The tests that a draw runs, given the attachments that its pass has.
struct DepthStencilTests {
  DepthStencilTests() = default;
  // `depthFormat` is null without a depth attachment.
  DepthStencilTests(const GraphicsState& state, const FormatInfo* depthFormat, bool hasStencil);

  uint32_t unormBits = 0;  // 0 for float depth.
  bool testsDepth = false, writesDepth = false, testsBounds = false;
  bool testsStencil = false, writesStencil = false;
  VkCompareOp depthCompareOp = VK_COMPARE_OP_ALWAYS;
  float minBound = 0, maxBound = 0;  // As stored: codes, for UNORM depth.
  std::array<StencilFace, 2> faces;  // Front, back.

  bool readsDepth() const { return testsDepth || testsBounds; }
  bool writes() const { return writesDepth || writesStencil; }
};

// Records which primitive each sample last passed for, so that only that one is shaded.
struct Visibility {
  uint32_t* ids = nullptr;  // A plane for each sample.
  uint32_t firstId = 0;     // That of Stamp::primitive 0.
  uint8_t* touchedBlocks = nullptr;
};

struct TestJob {
  const DepthStencilTests& tests;
  uint32_t samples;
  const Interpolant* interpolants;
  uint8_t *depth, *stencil;                  // The tile's planes, where the tests use them.
  float minDepth, maxDepth;                  // Fragments' depths are clamped to these.
  const uint32_t* replacedDepths = nullptr;  // If set, a block of floats for each stamp.
  Visibility visibility = {};                // Unused while `ids` is null.
};

// Sets Stamps::live from Stamps::covered, and updates depth and stencil.
void testStamps(const TestJob& job, Stamps& stamps);

// Vulkan spec, fragops-samplecount.
uint64_t countLiveSamples(const Stamps& stamps, uint32_t samples);

}  // namespace refrast
