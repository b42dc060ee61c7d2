#pragma once

#include <vector>

#include "refrast/state/pipeline_state.h"
#include "vk/device/context/logical_device.h"

namespace refrast {

// A resolved pipeline's fixed-function state as Vulkan's structs. They point into `pipeline`.
class GraphicsCreateInfo {
 public:
  GraphicsCreateInfo(const LogicalDevice& device, const PipelineState& pipeline);
  GraphicsCreateInfo(const GraphicsCreateInfo&) = delete;
  GraphicsCreateInfo& operator=(const GraphicsCreateInfo&) = delete;

  // With the state of these library parts alone. Stages, layout and render pass are left out.
  VkGraphicsPipelineCreateInfo info(VkGraphicsPipelineLibraryFlagsEXT parts);

 private:
  void fillVertexInput(const GraphicsState& state);
  void fillViewports(const GraphicsState& state);
  void fillRasterization(const GraphicsState& state);
  void fillFragmentState(const GraphicsState& state);

  const LogicalDevice& device_;
  const PipelineState& pipeline_;
  std::vector<VkVertexInputBindingDescription> bindings_;
  std::vector<VkVertexInputBindingDivisorDescriptionEXT> divisors_;
  std::vector<VkDynamicState> dynamicStates_;
  VkPipelineVertexInputStateCreateInfo vertexInput_;
  VkPipelineVertexInputDivisorStateCreateInfoEXT divisorState_;
  VkPipelineInputAssemblyStateCreateInfo inputAssembly_;
  VkPipelineTessellationStateCreateInfo tessellation_;
  VkPipelineTessellationDomainOriginStateCreateInfo domainOrigin_;
  VkPipelineViewportStateCreateInfo viewport_;
  VkPipelineViewportDepthClipControlCreateInfoEXT clipControl_;
  VkPipelineRasterizationStateCreateInfo rasterization_;
  VkPipelineRasterizationDepthClipStateCreateInfoEXT depthClip_;
  VkPipelineRasterizationLineStateCreateInfoEXT lines_;
  VkPipelineRasterizationProvokingVertexStateCreateInfoEXT provokingVertex_;
  VkPipelineMultisampleStateCreateInfo multisample_;
  VkPipelineDepthStencilStateCreateInfo depthStencil_;
  VkPipelineColorBlendStateCreateInfo colorBlend_;
  VkPipelineColorWriteCreateInfoEXT colorWrite_;
  VkPipelineDynamicStateCreateInfo dynamic_;
};

}  // namespace refrast
