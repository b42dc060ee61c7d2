// Pipelines from the very structs that a driver takes.
#pragma once

#include <map>
#include <string>

#include "refrast/scene.h"

namespace refrast {

// What the handles in a create-info struct stand for. A stage with no module may chain a
// VkShaderModuleCreateInfo instead. Layouts come from the shaders, so `layout` is not read.
struct Handles {
  // Which kinds of attachment a subpass has: that decides which state Vulkan ignores.
  struct Subpass {
    bool hasColor = true;
    bool hasDepthStencil = true;
  };

  std::map<VkShaderModule, Id> shaders;  // Into Scene::shaders.
  std::map<VkPipeline, Id> libraries;    // Into Scene::pipelines.
  Subpass subpass;                       // Counts only when renderPass is not null.
};

// Each appends a deep copy to scene.pipelines and returns its Id. No pointer that Vulkan ignores
// is read. A state struct that is null has the defaults of scene files, and with neither a
// renderPass nor a VkPipelineRenderingCreateInfo the formats come from the pass. Throws Error:
// unsupported for a chained struct or dynamic state that refrast lacks, invalid for an unknown
// handle.
Id addPipeline(Scene& scene, const std::string& name, const VkGraphicsPipelineCreateInfo& info,
               const Handles& handles = {});
Id addPipeline(Scene& scene, const std::string& name, const VkComputePipelineCreateInfo& info,
               const Handles& handles = {});

}  // namespace refrast
