// Shader modules, shader objects and pipelines. A pipeline keeps its shaders and libraries, which
// the program may destroy at once.
#include <algorithm>
#include <bit>

#include "refrast/base/fail.h"
#include "refrast/pipeline.h"
#include "refrast/state/pipeline_library.h"
#include "vk/front/hooks.h"
#include "vk/front/shader_preamble.h"

namespace refrast::front {
namespace {

constexpr auto robustnessType = VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO_EXT,
               codeType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
               validationType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
               validationCacheType =
                   VK_STRUCTURE_TYPE_SHADER_MODULE_VALIDATION_CACHE_CREATE_INFO_EXT;

// They steer compilation, or allow what is a problem only where it is used.
constexpr VkFlags64 harmlessPipelineFlags =
    VK_PIPELINE_CREATE_DISABLE_OPTIMIZATION_BIT | VK_PIPELINE_CREATE_ALLOW_DERIVATIVES_BIT |
    VK_PIPELINE_CREATE_DERIVATIVE_BIT | VK_PIPELINE_CREATE_DISPATCH_BASE_BIT |
    VK_PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR |
    VK_PIPELINE_CREATE_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR |
    VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT |
    VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT | VK_PIPELINE_CREATE_LIBRARY_BIT_KHR |
    VK_PIPELINE_CREATE_LINK_TIME_OPTIMIZATION_BIT_EXT |
    VK_PIPELINE_CREATE_RETAIN_LINK_TIME_OPTIMIZATION_INFO_BIT_EXT |
    VK_PIPELINE_CREATE_RENDERING_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR |
    VK_PIPELINE_CREATE_RENDERING_FRAGMENT_DENSITY_MAP_ATTACHMENT_BIT_EXT |
    VK_PIPELINE_CREATE_COLOR_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT |
    VK_PIPELINE_CREATE_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT |
    VK_PIPELINE_CREATE_NO_PROTECTED_ACCESS_BIT_EXT | VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;

// Dynamic states that change no result while their switch is off, or at all.
bool isSwitched(VkDynamicState state) {
  constexpr auto feedbackLoopEnable = VkDynamicState(1000524000);
  return std::ranges::count(allSwitches, state) != 0 || state == feedbackLoopEnable ||
         state == VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT ||
         state == VK_DYNAMIC_STATE_EXTRA_PRIMITIVE_OVERESTIMATION_SIZE_EXT;
}

std::vector<uint32_t> wordsOf(const void* code, size_t bytes) {
  return copyOf(static_cast<const uint32_t*>(code), bytes / sizeof(uint32_t));
}

// Lets addPipeline make the deep copy, in a scene whose shaders stand for `pipeline.modules`. All
// the modules are noted before anything can fail, since they tell what a draw may store to.
class PipelineCopier {
 public:
  PipelineCopier(const TrackedDevice& device, TrackedPipeline& pipeline)
      : device_(device), pipeline_(pipeline) {}

  void copy(VkComputePipelineCreateInfo info) {
    info.stage = takeStage(info.stage);
    finish(info);
  }

  void copy(VkGraphicsPipelineCreateInfo info) {
    const auto* link = findChained<VkPipelineLibraryCreateInfoKHR>(
        info.pNext, VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR);
    const auto* own = findChained<VkGraphicsPipelineLibraryCreateInfoEXT>(
        info.pNext, VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT);
    for (uint32_t i = 0; link && i < link->libraryCount; ++i) addLibrary(link->pLibraries[i]);
    const bool isWhole =
        !(link && link->libraryCount) && !(flagsOf(info) & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR);
    const VkFlags parts = own ? own->flags : isWhole ? allPipelineParts : 0;
    std::vector<VkPipelineShaderStageCreateInfo> stages;
    if (parts & (preRasterizationPart | fragmentShaderPart)) {
      for (const auto& each : std::span(info.pStages, info.stageCount))
        stages.push_back(takeStage(each));
      info.pStages = stages.data();
    }
    if (parts != 0 && info.pDynamicState) info.pDynamicState = takeSwitches(*info.pDynamicState);
    if (const auto renderPass = device_.renderPasses[info.renderPass]) {
      const TrackedRenderPass::Subpass& subpass = renderPass->subpasses.at(info.subpass);
      const auto used = [](uint32_t index) { return index != VK_ATTACHMENT_UNUSED; };
      handles_.subpass = {std::any_of(subpass.colors.begin(), subpass.colors.end(), used),
                          used(subpass.depthStencil)};
    }
    noteProblem(unknownFlags(parts, allPipelineParts));
    finish(info);
  }

 private:
  template <class Info>
  static VkFlags64 flagsOf(const Info& info) {
    const auto* wider = findChained<VkPipelineCreateFlags2CreateInfo>(
        info.pNext, VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO);
    return wider ? wider->flags : info.flags;
  }

  void noteProblem(const std::string& problem) {
    if (pipeline_.problem.empty()) pipeline_.problem = problem;
  }

  void noteRobustness(const void* next) {
    const auto* given = findChained<VkPipelineRobustnessCreateInfoEXT>(next, robustnessType);
    if (!given) return;
    const auto buffers =
        std::max({given->storageBuffers, given->uniformBuffers, given->vertexInputs});
    std::set<std::string>& features = pipeline_.features;
    if (buffers >= VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_EXT)
      features.insert("robustBufferAccess");
    if (buffers == VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2_EXT)
      features.insert("robustBufferAccess2");
    if (given->images == VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS_EXT)
      features.insert("robustImageAccess");
    if (given->images == VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS_2_EXT)
      features.insert("robustImageAccess2");
  }

  // The stage gets a handle of ours, also where it chains its code instead of naming a module.
  VkPipelineShaderStageCreateInfo takeStage(VkPipelineShaderStageCreateInfo stage) {
    ModulePtr module = device_.modules[stage.module];
    const auto* code = findChained<VkShaderModuleCreateInfo>(stage.pNext, codeType);
    if (!stage.module && code) {
      module = std::make_shared<TrackedModule>(TrackedModule{{.problem = unknownFlags(code->flags)},
                                                             wordsOf(code->pCode, code->codeSize)});
    }
    noteProblem(module ? module->problem : "a shader whose code refrast has not seen");
    noteRobustness(stage.pNext);
    stage.pNext = chains_
                      .emplace_back(stage.pNext, KnownStructs{codeType, robustnessType,
                                                              validationType, validationCacheType})
                      .head();
    if (module && ignoresSubgroups(module->spirv)) {
      stage.flags &= ~(VK_PIPELINE_SHADER_STAGE_CREATE_ALLOW_VARYING_SUBGROUP_SIZE_BIT |
                       VK_PIPELINE_SHADER_STAGE_CREATE_REQUIRE_FULL_SUBGROUPS_BIT);
      stage.pNext =
          chains_
              .emplace_back(
                  stage.pNext,
                  KnownStructs{
                      VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO})
              .head();
    }
    stage.module = std::bit_cast<VkShaderModule>(uint64_t{pipeline_.modules.size() + 1});
    handles_.shaders[stage.module] = static_cast<Id>(pipeline_.modules.size());
    pipeline_.modules.push_back(module);
    return stage;
  }

  const VkPipelineDynamicStateCreateInfo* takeSwitches(
      const VkPipelineDynamicStateCreateInfo& info) {
    for (VkDynamicState state : copyOf(info.pDynamicStates, info.dynamicStateCount)) {
      if (isSwitched(state)) {
        pipeline_.switches.insert(state);
      } else {
        dynamicStates_.push_back(state);
      }
    }
    dynamicInfo_ = info;
    dynamicInfo_.dynamicStateCount = static_cast<uint32_t>(dynamicStates_.size());
    dynamicInfo_.pDynamicStates = dynamicStates_.data();
    return &dynamicInfo_;
  }

  void addLibrary(VkPipeline handle) {
    const PipelinePtr library = device_.pipelines.use(handle);
    const auto first = static_cast<Id>(pipeline_.modules.size());
    pipeline_.modules.insert(pipeline_.modules.end(), library->modules.begin(),
                             library->modules.end());
    if (!device_.pipelines[handle]) pipeline_.modules.emplace_back();
    pipeline_.switches.insert(library->switches.begin(), library->switches.end());
    pipeline_.features.insert(library->features.begin(), library->features.end());
    noteProblem(library->problem);
    PipelineState state = library->state;
    for (ShaderStage& stage : state.stages) stage.shader += first;
    handles_.libraries[handle] = addPipeline(scene_, "library", std::move(state));
  }

  template <class Info>
  void finish(Info info) {
    const VkFlags64 flags = flagsOf(info);
    noteProblem(unknownFlags(flags, harmlessPipelineFlags));
    if (const auto layout = device_.pipelineLayouts[info.layout]) noteProblem(layout->problem);
    if (!pipeline_.problem.empty()) return;
    noteRobustness(info.pNext);
    const ChainCopy chain(info.pNext, {VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO,
                                       robustnessType, validationType});
    info.pNext = chain.head();
    info.flags = static_cast<VkPipelineCreateFlags>(flags);
    scene_.shaders.resize(pipeline_.modules.size());
    pipeline_.state = *scene_.pipelines[addPipeline(scene_, "pipeline", info, handles_)].state;
  }

  const TrackedDevice& device_;
  TrackedPipeline& pipeline_;
  Scene scene_;
  Handles handles_;
  std::deque<ChainCopy> chains_;
  std::vector<VkDynamicState> dynamicStates_;
  VkPipelineDynamicStateCreateInfo dynamicInfo_ = {};
};

#ifdef VK_EXT_shader_object
void addShader(TrackedDevice& device, VkShaderEXT handle, const VkShaderCreateInfoEXT& info) {
  TrackedShader& shader = device.shaders.add(std::bit_cast<uint64_t>(handle));
  shader.problem =
      unknownIn(info, {validationType},
                VK_SHADER_CREATE_LINK_STAGE_BIT_EXT | VK_SHADER_CREATE_DISPATCH_BASE_BIT_EXT |
                    VK_SHADER_CREATE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_EXT |
                    VK_SHADER_CREATE_FRAGMENT_DENSITY_MAP_ATTACHMENT_BIT_EXT);
  shader.stage.stage = info.stage;
  if (info.codeType != VK_SHADER_CODE_TYPE_SPIRV_EXT) {
    shader.problem = "a shader whose code refrast has not seen";
    return;
  }
  shader.spirv = wordsOf(info.pCode, info.codeSize);
  shader.stage.entryPoint = info.pName;
  if (const VkSpecializationInfo* values = info.pSpecializationInfo) {
    shader.stage.mapEntries = copyOf(values->pMapEntries, values->mapEntryCount);
    shader.stage.specializationData =
        copyOf(static_cast<const uint8_t*>(values->pData), values->dataSize);
  }
}

void addShaderObjectHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkCreateShadersEXT),
              [](TrackedDevice& device, uint32_t count, auto* infos, auto*, VkShaderEXT* handles) {
                for (uint32_t i = 0; i < count; ++i) {
                  if (handles[i]) addShader(device, handles[i], infos[i]);
                }
              });
  hooks.before(REFRAST_CALL(vkDestroyShaderEXT),
               [](TrackedDevice& device, VkShaderEXT handle, auto*) {
                 device.shaders.remove(std::bit_cast<uint64_t>(handle));
               });
  hooks.record(REFRAST_CALL(vkCmdBindShadersEXT),
               [](const CommandRecorder& recorder, uint32_t count, auto* stages,
                  const VkShaderEXT* handles) {
                 for (uint32_t i = 0; i < count; ++i) {
                   const uint64_t handle = handles ? std::bit_cast<uint64_t>(handles[i]) : 0;
                   recorder.add(op::BindShader{stages[i], recorder.device.shaders.use(handle)});
                 }
               });
}
#else
void addShaderObjectHooks(Hooks&) {}
#endif

}  // namespace

void addPipelineHooks(Hooks& hooks) {
  hooks.after(REFRAST_CALL(vkCreateShaderModule),
              [](TrackedDevice& device, auto* info, auto*, auto* handle) {
                device.modules.add(*handle) = {
                    {.problem = unknownIn(*info, {validationType, validationCacheType})},
                    wordsOf(info->pCode, info->codeSize)};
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
  addShaderObjectHooks(hooks);
}

}  // namespace refrast::front
