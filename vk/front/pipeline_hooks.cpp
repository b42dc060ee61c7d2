// Shader modules and pipelines. A pipeline keeps its shaders and libraries, which the program may
// destroy at once.
#include <algorithm>

#include "refrast/error.h"
#include "refrast/pipeline.h"
#include "refrast/state/chain.h"
#include "refrast/state/pipeline_library.h"
#include "vk/front/hooks.h"

namespace refrast::front {
namespace {

// Lets addPipeline make the deep copy, in a scene whose shaders stand for `pipeline.modules`.
class PipelineCopier {
 public:
  PipelineCopier(const TrackedDevice& device, TrackedPipeline& pipeline)
      : device_(device), pipeline_(pipeline) {}

  void copy(const VkComputePipelineCreateInfo& info) {
    addModule(info.stage.module);
    finish(info);
  }

  void copy(const VkGraphicsPipelineCreateInfo& info) {
    const auto* link = findChained<VkPipelineLibraryCreateInfoKHR>(
        info.pNext, VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR);
    const auto* own = findChained<VkGraphicsPipelineLibraryCreateInfoEXT>(
        info.pNext, VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT);
    for (uint32_t i = 0; link && i < link->libraryCount; ++i) addLibrary(link->pLibraries[i]);
    const bool hasShaders =
        own ? own->flags & (preRasterizationPart | fragmentShaderPart)
            : handles_.libraries.empty() && !(info.flags & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR);
    for (uint32_t i = 0; hasShaders && i < info.stageCount; ++i) addModule(info.pStages[i].module);
    if (const auto renderPass = device_.renderPasses[info.renderPass]) {
      const TrackedRenderPass::Subpass& subpass = renderPass->subpasses.at(info.subpass);
      const auto used = [](uint32_t index) { return index != VK_ATTACHMENT_UNUSED; };
      handles_.subpass = {std::any_of(subpass.colors.begin(), subpass.colors.end(), used),
                          used(subpass.depthStencil)};
    }
    finish(info);
  }

 private:
  void addModule(VkShaderModule handle) {
    const auto module = device_.modules[handle];
    if (!module) return;
    handles_.shaders[handle] = static_cast<Id>(pipeline_.modules.size());
    pipeline_.modules.push_back(module);
  }

  void addLibrary(VkPipeline handle) {
    const PipelinePtr library = device_.pipelines[handle];
    requireUsable(library.get(), "library");
    PipelineState state = library->state;
    for (ShaderStage& stage : state.stages) {
      pipeline_.modules.push_back(library->modules.at(stage.shader));
      stage.shader = static_cast<Id>(pipeline_.modules.size() - 1);
    }
    handles_.libraries[handle] = addPipeline(scene_, "library", std::move(state));
  }

  template <class Info>
  void finish(const Info& info) {
    scene_.shaders.resize(pipeline_.modules.size());
    pipeline_.state = *scene_.pipelines[addPipeline(scene_, "pipeline", info, handles_)].state;
    // Stages that chain their code instead of naming a module.
    for (size_t i = pipeline_.modules.size(); i < scene_.shaders.size(); ++i) {
      pipeline_.modules.push_back(
          std::make_shared<TrackedModule>(TrackedModule{{}, scene_.shaders[i].spirv}));
    }
    if (info.flags & VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT)
      pipeline_.problem = "descriptor buffers";
  }

  const TrackedDevice& device_;
  TrackedPipeline& pipeline_;
  Scene scene_;
  Handles handles_;
};

}  // namespace

void addPipelineHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkCreateShaderModule), [](TrackedDevice& device, auto* info, auto*,
                                                     auto* handle) {
    device.modules.add(*handle).spirv = copyOf(info->pCode, info->codeSize / sizeof(uint32_t));
  });
  const auto addPipelines = [](TrackedDevice& device, VkPipelineCache, uint32_t count, auto* infos,
                               auto*, VkPipeline* handles) {
    for (uint32_t i = 0; i < count; ++i) {
      if (!handles[i]) continue;
      TrackedPipeline& pipeline = device.pipelines.add(handles[i]);
      try {
        PipelineCopier(device, pipeline).copy(infos[i]);
      } catch (const Error& error) {
        pipeline.problem = "what refrast lacks (" + error.cause() + ")";
      }
    }
  };
  hooks.after(REFRAST_CALL(vkCreateGraphicsPipelines), addPipelines);
  hooks.after(REFRAST_CALL(vkCreateComputePipelines), addPipelines);
  hooks.destroys<&TrackedDevice::modules>(REFRAST_CALL(vkDestroyShaderModule));
  hooks.destroys<&TrackedDevice::pipelines>(REFRAST_CALL(vkDestroyPipeline));
}

}  // namespace refrast::front
