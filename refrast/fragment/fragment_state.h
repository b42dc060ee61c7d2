// All that a tile needs to know of a draw.
#pragma once

#include "refrast/attachment/framebuffer.h"
#include "refrast/fragment/color_output.h"
#include "refrast/fragment/depth_stencil.h"
#include "refrast/fragment/fragment_interface.h"

namespace refrast {

// When the fragment shader runs. Each gives the results of the spec's order.
enum class ShadingTime {
  never,        // It has no effect.
  deferred,     // At the end of the tile, for the samples that nothing has overwritten by then.
  afterTests,   // For the samples that pass.
  beforeTests,  // It changes depth or coverage, or has side effects.
};

// What follows from the pipeline and the dynamic state.
struct FragmentRules {
  // `countsSamples`: an occlusion query is active.
  FragmentRules(const GraphicsState& state, const RasterRules& raster,
                const FragmentInterface& interface, const Framebuffer& framebuffer,
                bool countsSamples);

  RasterRules raster;
  const FragmentInterface* interface;
  DepthStencilTests tests;
  // With ShadingTime::beforeTests: tests with no effects that drop what is sure to fail later.
  std::optional<DepthStencilTests> pretests;
  std::vector<ColorOutput> colors;  // Those that write anything.
  uint32_t colorMask = 0;           // A bit for each of their attachments.
  bool alphaToCoverage = false, alphaToOne = false;
  PackingRules packing;
  bool allInputsAtSample = false;
  ShadingTime shadingTime = ShadingTime::never;

 private:
  ShadingTime chooseShadingTime(bool countsSamples) const;
};

// One for each viewport.
struct FragmentState {
  const FragmentRules* rules = nullptr;
  Rect scissor;                      // In the framebuffer and the render area.
  float minDepth = 0, maxDepth = 1;  // What fragments' depths are clamped to.
  const Bindings* bindings = nullptr;
  const PushConstantBlock* pushConstants = nullptr;
  uint64_t* sampleCounter = nullptr;  // Of the active occlusion query.
  bool readsOwnPixels = false;        // An input attachment is also an output of the pass.
};

}  // namespace refrast
