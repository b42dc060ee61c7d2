// The parts of refrast::validate, a file for each. All throw Error.
#pragma once

#include "refrast/command/command_state.h"
#include "refrast/validation/rule.h"

namespace refrast::validation {

// resources.cpp
void checkResources(const Scene& scene);
// Returns the view made explicit. `slices`: its layers count the slices of a 3D image.
ImageView checkView(const Scene& scene, const ImageView& view, bool slices);

// shader_stages.cpp
using Reflections = std::vector<std::shared_ptr<const Reflection>>;
// Returns the stages' reflections in pipeline order.
Reflections checkStages(const Scene& scene, const PipelineState& pipeline);

// state_values.cpp: the rules on each value alone.
void checkStateValues(const GraphicsState& state);
void checkSetState(const cmd::SetState& command);

// draw_state.cpp: the rules between a draw's state, its shaders and its pass.
void checkDrawState(const Scene& scene, const Pass& pass, const PipelineState& pipeline,
                    const Reflections& shaders, const GraphicsState& state);

// descriptors.cpp. `state` is null for a dispatch.
void checkBindDescriptor(const Scene& scene, const cmd::BindDescriptor& command);
void checkDescriptors(const Scene& scene, const Pass& pass, const Reflections& shaders,
                      const GraphicsState* state, const Descriptors& descriptors);

// draw_ranges.cpp. Buffers that the scene writes are checked when the draw runs.
void checkBindVertexBuffers(const Scene& scene, const cmd::BindVertexBuffers& command);
void checkBindIndexBuffer(const Scene& scene, const cmd::BindIndexBuffer& command);
void checkDrawRanges(const Scene& scene, const std::vector<bool>& writtenBuffers,
                     const Reflection& vertexShader, CommandState& state, const Command& draw);
void checkDispatchSize(const Scene& scene, const Reflection& shader, const Command& dispatch);

// passes.cpp
void checkPass(const Scene& scene, const Pass& pass, const Pass* previous);
void checkClearAttachments(const Scene& scene, const Pass& pass,
                           const cmd::ClearAttachments& command);

// transfers.cpp
void checkTransfer(const Scene& scene, const Command& command);

}  // namespace refrast::validation
