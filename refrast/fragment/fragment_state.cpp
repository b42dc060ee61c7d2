#include "refrast/fragment/fragment_state.h"

namespace refrast {
namespace {

// Writes under such a test only make later fragments less likely to pass it.
bool isMonotonic(const DepthStencilTests& tests) {
  const VkCompareOp op = tests.depthCompareOp;
  return tests.testsDepth && !tests.testsStencil && !tests.testsBounds &&
         (op == VK_COMPARE_OP_LESS || op == VK_COMPARE_OP_LESS_OR_EQUAL ||
          op == VK_COMPARE_OP_GREATER || op == VK_COMPARE_OP_GREATER_OR_EQUAL);
}

}  // namespace

FragmentRules::FragmentRules(const GraphicsState& state, const RasterRules& raster,
                             const FragmentInterface& interface, const Framebuffer& framebuffer,
                             bool countsSamples)
    : raster(raster),
      interface(&interface),
      tests(state, framebuffer.targets[Framebuffer::depth].format,
            framebuffer.targets[Framebuffer::stencil].format != nullptr) {
  const ir::Program* program = interface.program;
  if (!program) return;
  for (uint32_t i = 0; i < limits::colorAttachments && i < state.blendAttachments.size(); ++i) {
    const FormatInfo* format = framebuffer.targets[i].format;
    if (!format || interface.colors[i] == FragmentInterface::noColor) continue;
    const ColorOutput output(state, i, *format);
    if (!output.writesAnything) continue;
    colors.push_back(output);
    colorMask |= 1u << i;
  }
  alphaToCoverage = state.alphaToCoverageEnable && interface.floatAlpha;
  alphaToOne = state.alphaToOneEnable && interface.floatAlpha;
  // Where more than one invocation is asked for, every sample gets its own.
  allInputsAtSample =
      state.sampleShadingEnable && state.minSampleShading * static_cast<float>(raster.samples) > 1;
  packing = {
      .samples = raster.samples,
      .quads = program->needsQuads,
      .perSample = raster.samples > 1 && (allInputsAtSample || interface.forcesSampleShading)};
  shadingTime = chooseShadingTime(countsSamples);
  if (shadingTime == ShadingTime::beforeTests && !program->sideEffects &&
      interface.depth == FragmentInterface::absent && isMonotonic(tests)) {
    pretests = tests;
    pretests->writesDepth = false;
  }
}

ShadingTime FragmentRules::chooseShadingTime(bool countsSamples) const {
  const ir::Program& program = *interface->program;
  const bool changesCoverage =
      program.kills || alphaToCoverage || interface->sampleMask != FragmentInterface::absent;
  const bool changesDepth = interface->depth != FragmentInterface::absent && tests.testsDepth;
  const bool testsHaveEffects = tests.writes() || countsSamples;
  const bool testsMayFail = tests.readsDepth() || tests.testsStencil;
  if (colors.empty() && !program.sideEffects && !testsHaveEffects) return ShadingTime::never;
  if (!interface->earlyTests && (changesDepth || (changesCoverage && testsHaveEffects) ||
                                 (program.sideEffects && testsMayFail))) {
    return ShadingTime::beforeTests;
  }
  if (program.sideEffects) return ShadingTime::afterTests;
  if (colors.empty()) return ShadingTime::never;
  const bool overwrites = std::all_of(colors.begin(), colors.end(),
                                      [](const ColorOutput& color) { return color.overwrites(); });
  const bool needsOwnSamples =
      raster.samples > 1 && (packing.perSample || interface->readsCoverage);
  return overwrites && !changesCoverage && !needsOwnSamples ? ShadingTime::deferred
                                                            : ShadingTime::afterTests;
}

}  // namespace refrast
