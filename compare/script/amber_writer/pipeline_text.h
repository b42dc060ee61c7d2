// The lines of an AmberScript PIPELINE. Each function fails for state that it cannot express.
#pragma once

#include "compare/script/amber_writer/declarations.h"
#include "refrast/command/command_state.h"

namespace refrast::script {

// Viewport, rasterization, depth, stencil and blend state.
std::string stateLines(Declarations& declarations, const GraphicsState& state,
                       VkExtent2D framebuffer, const Reflection* fragmentShader);

// Shaders, with the descriptors and push constants that they use.
std::string shaderLines(Declarations& declarations, const Scene& scene,
                        const PipelineState& pipeline, CommandState& bound);

std::string vertexLines(Declarations& declarations, CommandState& bound);

}  // namespace refrast::script
