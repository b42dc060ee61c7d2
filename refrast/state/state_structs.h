// The reverse of state_copy.h: a GraphicsState as Vulkan's structs, with no pointers or counts set.
#pragma once

#include "refrast/state/pipeline_state.h"

namespace refrast {

std::vector<VkVertexInputBindingDescription> bindingsOf(const GraphicsState& state);
// Those that are not 1.
std::vector<VkVertexInputBindingDivisorDescriptionEXT> divisorsOf(const GraphicsState& state);
VkPipelineInputAssemblyStateCreateInfo inputAssemblyInfo(const GraphicsState& state);
VkPipelineRasterizationStateCreateInfo rasterizationInfo(const GraphicsState& state);
VkPipelineRasterizationLineStateCreateInfoEXT lineInfo(const GraphicsState& state);
VkPipelineMultisampleStateCreateInfo multisampleInfo(const GraphicsState& state);
VkPipelineDepthStencilStateCreateInfo depthStencilInfo(const GraphicsState& state);
VkPipelineColorBlendStateCreateInfo colorBlendInfo(const GraphicsState& state);

}  // namespace refrast
