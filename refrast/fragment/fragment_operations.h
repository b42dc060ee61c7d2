// Vulkan spec, fragops: one thread's work on the fragments of a tile.
#pragma once

#include <utility>

#include "refrast/attachment/tile.h"
#include "refrast/fragment/fragment_inputs.h"

namespace refrast {

class FragmentOperations {
 public:
  FragmentOperations(Tile& tile, const TileView& view, const Interpolant* interpolants);

  // Runs `tests` with this state's depth range, and counts the samples that pass them unless they
  // are its pretests.
  void test(const FragmentState& state, const DepthStencilTests& tests, Stamps& stamps,
            const Visibility& visibility = {}, const uint32_t* replacedDepths = nullptr);

  // Queue fragments for shading and all that follows it. They throw Error when a loop runs out of
  // budget.
  void shade(const FragmentState& state, const Stamps& stamps);
  void shade(const FragmentState& state, const VisibleRange& range);
  void flush() { queue_.flush(); }

  // Call it when states may have been freed, or after an error.
  void forgetState();

  uint64_t takeShadedCount() { return std::exchange(queue_.fragments, 0); }

 private:
  void bind(const FragmentState& state);
  ConstChannels outputRows(const FragmentInterface::Color& outputs, bool integer) const;
  void shadeBatch();
  void applyMultisampleCoverage();
  void testBatch();

  Tile& tile_;
  const Interpolant* interpolants_;
  const FragmentState* state_ = nullptr;
  Executor executor_;
  FragmentQueue queue_;
  FragmentInputs inputs_;
  std::vector<ColorSources> sources_;  // For each of FragmentRules::colors.

  // For the tests that follow shading.
  Stamps shadedStamps_;
  std::array<uint32_t, batchLanes* blockLanes> shadedDepths_ = {};
};

}  // namespace refrast
