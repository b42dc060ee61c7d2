// Vulkan spec, interfaces-fragmentoutput and interfaces-builtin-variables: what feeds each of a
// fragment shader's inputs, and where its outputs are. Numbers index Program::inputs and ::outputs.
#pragma once

#include "refrast/assembly/primitives.h"
#include "refrast/base/limits.h"
#include "refrast/shader/ir/ir.h"

namespace refrast {

struct FragmentInterface {
  static constexpr uint32_t absent = VertexLayout::absent;
  using Color = std::array<uint32_t, 4>;

  // A pipeline without a fragment shader.
  FragmentInterface() { colors.fill(noColor); }
  FragmentInterface(const ir::Program& program, const VertexLayout& layout);

  const ir::Program* program = nullptr;
  std::vector<uint32_t> inputWords;  // By input: its word in a vertex, or `absent`.

  static constexpr Color noColor = {absent, absent, absent, absent};
  std::array<Color, limits::colorAttachments> colors;
  Color secondSource = noColor;
  bool floatAlpha = false;  // The output at location 0 is not an integer.
  uint32_t depth = absent, sampleMask = absent;

  bool earlyTests = false, postDepthCoverage = false;
  bool forcesSampleShading = false;
  bool readsCoverage = false;  // Through SampleMask or a centroid.
  bool readsPrimitiveId = false, readsPointCoord = false, readsPushConstants = false;
};

}  // namespace refrast
