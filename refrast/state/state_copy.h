// Deep copies of the structs that VkGraphicsPipelineCreateInfo points to.
#pragma once

#include "refrast/base/fail.h"
#include "refrast/state/pipeline_state.h"

namespace refrast {

template <class T>
std::vector<T> copyArray(const T* values, size_t count, const char* member) {
  if (count == 0) return {};
  if (values == nullptr) failInvalid("{} is null, but its count is {}", member, count);
  return {values, values + count};
}

// Each reads `pipeline.dynamicStates`, so as to leave ignored pointers alone.
void copyState(const VkPipelineVertexInputStateCreateInfo& info, PipelineState& pipeline);
void copyState(const VkPipelineInputAssemblyStateCreateInfo& info, PipelineState& pipeline);
void copyState(const VkPipelineTessellationStateCreateInfo& info, PipelineState& pipeline);
void copyState(const VkPipelineViewportStateCreateInfo& info, PipelineState& pipeline);
void copyState(const VkPipelineRasterizationStateCreateInfo& info, PipelineState& pipeline);
void copyState(const VkPipelineMultisampleStateCreateInfo& info, PipelineState& pipeline);
void copyState(const VkPipelineDepthStencilStateCreateInfo& info, PipelineState& pipeline);
void copyState(const VkPipelineColorBlendStateCreateInfo& info, PipelineState& pipeline);

}  // namespace refrast
