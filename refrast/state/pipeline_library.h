// The four parts of a graphics pipeline: pipelines-graphics-subsets.
#pragma once

#include "refrast/state/pipeline_state.h"

namespace refrast {

inline constexpr VkGraphicsPipelineLibraryFlagsEXT
    vertexInputPart = VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT,
    preRasterizationPart = VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT,
    fragmentShaderPart = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT,
    fragmentOutputPart = VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT;

// Adds the parts that `library` holds to `pipeline`. Throws Error when both hold the same part.
void linkLibrary(const PipelineState& library, PipelineState& pipeline);

}  // namespace refrast
