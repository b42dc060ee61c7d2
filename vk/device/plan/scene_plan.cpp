#include "vk/device/plan/scene_plan.h"

#include <algorithm>
#include <utility>

#include "refrast/base/fail.h"
#include "refrast/format/format.h"
#include "vk/common/command_types.h"
#include "vk/device/plan/dynamic_commands.h"

namespace refrast {
namespace {

constexpr VkImageUsageFlags imageSource = VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
                            imageTarget = VK_IMAGE_USAGE_TRANSFER_DST_BIT;
constexpr VkBufferUsageFlags bufferSource = VK_BUFFER_USAGE_TRANSFER_SRC_BIT,
                             bufferTarget = VK_BUFFER_USAGE_TRANSFER_DST_BIT;

// Vulkan spec, descriptorsets-pipelinelayout-limits.
void needDescriptorCounts(const Needs& needs, const std::vector<BoundBinding>& bindings) {
  const VkPhysicalDeviceLimits& limits = needs.limits();
  const auto count = [&](VkShaderStageFlags stages, std::initializer_list<VkDescriptorType> types) {
    uint32_t sum = 0;
    for (const BoundBinding& each : bindings) {
      const bool counts = std::count(types.begin(), types.end(), each.type) != 0;
      if (counts && each.binding->stages & stages) sum += countOf(each.elements);
    }
    return sum;
  };
  constexpr auto combined = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                 dynamicUniform = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC,
                 dynamicStorage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
  for (VkShaderStageFlags stage = 1; stage <= VK_SHADER_STAGE_COMPUTE_BIT; stage *= 2) {
    needs.atMost(count(stage, {VK_DESCRIPTOR_TYPE_SAMPLER, combined}),
                 limits.maxPerStageDescriptorSamplers, "maxPerStageDescriptorSamplers");
    needs.atMost(count(stage, {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, dynamicUniform}),
                 limits.maxPerStageDescriptorUniformBuffers, "maxPerStageDescriptorUniformBuffers");
    needs.atMost(count(stage, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, dynamicStorage}),
                 limits.maxPerStageDescriptorStorageBuffers, "maxPerStageDescriptorStorageBuffers");
    needs.atMost(count(stage, {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, combined,
                               VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER}),
                 limits.maxPerStageDescriptorSampledImages, "maxPerStageDescriptorSampledImages");
    needs.atMost(
        count(stage, {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER}),
        limits.maxPerStageDescriptorStorageImages, "maxPerStageDescriptorStorageImages");
    needs.atMost(count(stage, {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT}),
                 limits.maxPerStageDescriptorInputAttachments,
                 "maxPerStageDescriptorInputAttachments");
  }
  needs.atMost(count(VK_SHADER_STAGE_ALL, {dynamicUniform}),
               limits.maxDescriptorSetUniformBuffersDynamic,
               "maxDescriptorSetUniformBuffersDynamic");
  needs.atMost(count(VK_SHADER_STAGE_ALL, {dynamicStorage}),
               limits.maxDescriptorSetStorageBuffersDynamic,
               "maxDescriptorSetStorageBuffersDynamic");
  if (bindings.empty()) return;
  needs.atMost(bindings.back().binding->info.set + 1, limits.maxBoundDescriptorSets,
               "maxBoundDescriptorSets");
}

// Walks the scene's commands in order.
class Planner {
 public:
  Planner(const Capabilities& context, const Scene& scene, PipelineBuild build)
      : scene_(scene), build_(build), needs_(context), uses_(scene, plan_, needs_), state_(scene) {}

  ScenePlan plan() && {
    plan_.images.resize(scene_.images.size());
    plan_.buffers.resize(scene_.buffers.size());
    plan_.interfaces.resize(scene_.pipelines.size());
    plan_.written = writtenObjects(scene_);
    try {
      for (const std::string& name : scene_.requirements) needs_.feature(name.c_str());
      for (const Pass& pass : scene_.passes) planPass(pass);
    } catch (const Error& error) {
      throw error.at(scene_.path, line_);
    }
    uses_.finish();
    plan_.needs = needs_.names();
    return std::move(plan_);
  }

 private:
  void planPass(const Pass& pass) {
    line_ = pass.line;
    pass_ = &pass;
    state_.beginPass(pass);
    seen_ = {};
    if (pass.kind == PassKind::nextSubpass) {
      std::span<const Pass>& passes = plan_.steps.back().passes;
      passes = {passes.data(), passes.size() + 1};
    } else {
      plan_.steps.push_back({{&pass, 1}});
      provokingVertex_.reset();
    }
    const bool outside = pass.kind == PassKind::outside;
    if (!outside) uses_.useAttachments(pass);
    const Command* stepStart = pass.commands.data();
    for (const Command& command : pass.commands) {
      line_ = command.line() ? command.line() : pass.line;
      if (outside) plan_.steps.back().commands = {stepStart, &command + 1};
      if (state_.apply(command)) continue;
      ActionCommands::visit(command, [&](const auto& action) { use(action); });
      if (!outside) continue;
      plan_.steps.push_back({{&pass, 1}});
      stepStart = &command + 1;
      seen_ = {};
    }
  }

  void usePipeline(Id id) {
    std::optional<PipelineInterface>& interface = plan_.interfaces[id];
    if (!interface) {
      const PipelineState& pipeline = *scene_.pipelines[id].state;
      interface = pipelineInterface(scene_, pipeline);
      for (const auto& shader : interface->shaders) needShader(needs_, *shader);
      needs_.atMost(interface->pushConstantSize, needs_.limits().maxPushConstantsSize,
                    "maxPushConstantsSize");
      for (VkDynamicState state : pipeline.dynamicStates) {
        for (const char* name : dynamicStateNeeds(state)) needs_.feature(name);
      }
    }
    if (seen_.pipeline == id && seen_.descriptors == state_.descriptors()) return;
    seen_.pipeline = id;
    seen_.descriptors = state_.descriptors();
    const auto bindings = boundBindings(scene_, *interface, *seen_.descriptors, *pass_);
    needDescriptorCounts(needs_, bindings);
    uses_.useDescriptors(bindings);
  }

  void useDraw(bool indexed) {
    const std::shared_ptr<const GraphicsState>& graphics = state_.graphics();
    usePipeline(state_.graphicsPipeline());
    if (std::exchange(seen_.graphics, graphics) != graphics) {
      needs_.featureIf(build_ == PipelineBuild::library, "graphicsPipelineLibrary");
      needDrawState(needs_, *graphics, attachmentFormats(scene_, *pass_));
      const VkProvokingVertexModeEXT mode = graphics->provokingVertexMode;
      needs_.featureIf(std::exchange(provokingVertex_, mode).value_or(mode) != mode,
                       "provokingVertexModePerPipeline");
    }
    for (const VertexBinding& each : graphics->vertexBindings) {
      const Id buffer = state_.vertexBuffers()->at(each.binding).buffer;
      if (buffer != noId) uses_.useBuffer(buffer, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    }
    if (!indexed) return;
    uses_.useBuffer(state_.indexBuffer().buffer, VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
    needs_.featureIf(state_.indexBuffer().indexType == VK_INDEX_TYPE_UINT8_EXT, "indexTypeUint8");
  }

  void use(const cmd::Draw&) { useDraw(false); }
  void use(const cmd::DrawIndexed&) { useDraw(true); }

  void use(const cmd::DrawIndirect& draw) {
    useDraw(draw.indexed);
    uses_.useBuffer(draw.buffer, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT);
    if (draw.countBuffer != noId) {
      needs_.featureOrExtension("drawIndirectCount", VK_KHR_DRAW_INDIRECT_COUNT_EXTENSION_NAME);
      uses_.useBuffer(draw.countBuffer, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT);
    } else {
      needs_.featureIf(draw.drawCount > 1, "multiDrawIndirect");
      needs_.atMost(draw.drawCount, needs_.limits().maxDrawIndirectCount, "maxDrawIndirectCount");
    }
  }

  void use(const cmd::ClearAttachments& clear) {
    for (const VkClearAttachment& each : clear.attachments) {
      if (!(each.aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT)) continue;
      needs_.depthInRange(each.clearValue.depthStencil.depth);
    }
  }

  void use(const cmd::BeginQuery& begin) {
    needs_.featureIf(begin.flags & VK_QUERY_CONTROL_PRECISE_BIT, "occlusionQueryPrecise");
  }
  void use(const cmd::EndQuery&) {}

  void use(const cmd::Dispatch& dispatch) {
    usePipeline(state_.computePipeline());
    const uint32_t* limit = needs_.limits().maxComputeWorkGroupCount;
    for (uint32_t count : {dispatch.groupCountX, dispatch.groupCountY, dispatch.groupCountZ}) {
      needs_.atMost(count, *limit++, "maxComputeWorkGroupCount");
    }
  }

  void use(const cmd::DispatchIndirect& dispatch) {
    usePipeline(state_.computePipeline());
    uses_.useBuffer(dispatch.buffer, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT);
  }

  void use(const cmd::ClearImage& clear) {
    uses_.useImage(clear.image, imageTarget);
    if (!formatInfo(scene_.images[clear.image].format).hasDepth) return;
    needs_.depthInRange(clear.value.depthStencil.depth);
  }

  void use(const cmd::CopyBuffer& copy) {
    uses_.useBuffer(copy.srcBuffer, bufferSource);
    uses_.useBuffer(copy.dstBuffer, bufferTarget);
  }

  void use(const cmd::CopyImage& copy) {
    uses_.useImage(copy.srcImage, imageSource);
    uses_.useImage(copy.dstImage, imageTarget);
  }

  void use(const cmd::CopyBufferToImage& copy) {
    uses_.useBuffer(copy.srcBuffer, bufferSource);
    uses_.useImage(copy.dstImage, imageTarget);
  }

  void use(const cmd::CopyImageToBuffer& copy) {
    uses_.useImage(copy.srcImage, imageSource);
    uses_.useBuffer(copy.dstBuffer, bufferTarget);
  }

  void use(const cmd::BlitImage& blit) {
    VkFormatFeatureFlags2 features = VK_FORMAT_FEATURE_BLIT_SRC_BIT;
    if (blit.filter == VK_FILTER_LINEAR)
      features |= VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT;
    uses_.useImage(blit.srcImage, imageSource, features);
    uses_.useImage(blit.dstImage, imageTarget, VK_FORMAT_FEATURE_BLIT_DST_BIT);
  }

  void use(const cmd::ResolveImage& resolve) {
    uses_.useImage(resolve.srcImage, imageSource);
    uses_.useImage(resolve.dstImage, imageTarget, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT);
  }

  void use(const cmd::FillBuffer& fill) { uses_.useBuffer(fill.dstBuffer, bufferTarget); }
  void use(const cmd::UpdateBuffer& update) { uses_.useBuffer(update.dstBuffer, bufferTarget); }
  void use(const cmd::Omitted& /*omitted*/) {}
  void use(const cmd::CopyQueryPoolResults& copy) { uses_.useBuffer(copy.dstBuffer, bufferTarget); }

  // What the step's latest draw or dispatch has already put in the plan.
  struct Seen {
    Id pipeline = noId;
    std::shared_ptr<const Descriptors> descriptors;
    std::shared_ptr<const GraphicsState> graphics;
  };

  const Scene& scene_;
  PipelineBuild build_;
  ScenePlan plan_;
  Needs needs_;
  UsePlanner uses_;
  CommandState state_;
  const Pass* pass_ = nullptr;
  int line_ = 0;
  Seen seen_;
  std::optional<VkProvokingVertexModeEXT> provokingVertex_;
};

}  // namespace

ScenePlan planScene(const Capabilities& context, const Scene& scene, PipelineBuild build) {
  return Planner(context, scene, build).plan();
}

void requireSupport(const DeviceProfile& profile, const Scene& scene) {
  planScene(StatedCapabilities(profile), scene, PipelineBuild::monolithic);
}

bool usesRenderPass(const Capabilities& context, const Pass& pass) {
  return pass.kind != PassKind::rendering || !context.has("dynamicRendering");
}

}  // namespace refrast
