// A pipeline's shaders, and which of their outputs feed what.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "refrast/interval/shader_runner.h"

namespace refrast::oracle {

// An index into Program::outputs, or `unwritten`.
using Output = int32_t;
inline constexpr Output unwritten = -1;

Output findBuiltIn(std::span<const ir::Slot> outputs, SpvBuiltIn builtIn, uint32_t component = 0);
// The output that feeds `input`, an input of the next stage. `vertex` picks among the outputs of
// a tessellation control shader.
Output findSource(std::span<const ir::Slot> outputs, const ir::Slot& input, uint32_t vertex = 0);

inline ValueSet readOutput(const ValueSet* outputs, Output output) {
  return output == unwritten ? ValueSet::anything(refrast::causes::unwrittenOutput)
                             : outputs[output];
}

struct Linkage {
  using ColorOutputs = std::array<Output, 4>;

  Linkage(ShaderCache& shaders, const PipelineState& pipeline);

  // Null for a stage that the pipeline lacks.
  const IntervalShader *vertex, *control, *evaluation, *geometry, *fragment;

  // The last stage before rasterization.
  const ir::Program* last;
  std::array<Output, 4> position;
  // Equal for pipelines that round a position alike, given the same inputs.
  uint64_t positionKey;
  Output pointSize, layer, viewportIndex;
  std::vector<Output> clipDistances, cullDistances;

  // The fragment shader, which is an empty program when there is none.
  const ir::Program* fragmentProgram;
  std::vector<Output> inputSources;  // For each of its inputs, into last->outputs.
  std::array<ColorOutputs, limits::colorAttachments> colors;
  ColorOutputs secondColor;
  Output fragDepth, sampleMask;
  std::vector<bool> narrowInputs;  // For each input: it is 16-bit or RelaxedPrecision.
  // What the shader promises of FragDepth, against the fragment's own depth.
  bool neverLessDepth = false, neverGreaterDepth = false;
  bool earlyTests = false, readsFragCoord = false;
  bool shadesEachSample = false;       // Whatever the pipeline's state says.
  bool interpolatesAtSamples = false;  // An input is decorated with Sample.
};

}  // namespace refrast::oracle
