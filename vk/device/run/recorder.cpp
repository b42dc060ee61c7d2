#include "vk/device/run/recorder.h"

#include <algorithm>
#include <utility>

#include "refrast/command/checkpoints.h"
#include "refrast/error.h"
#include "vk/common/command_types.h"
#include "vk/device/plan/dynamic_commands.h"
#include "vk/device/run/descriptor_sets.h"
#include "vk/device/run/pipelines.h"
#include "vk/device/run/render_pass.h"

namespace refrast {
namespace {

// State commands only change a CommandState. Each draw or dispatch then binds what has changed,
// for only then is it known which layout and which kind of pass a pipeline is built for.
class Recorder {
 public:
  Recorder(VkCommandBuffer commands, const DeviceContext& context, const ScenePlan& plan,
           SceneObjects& objects, PipelineBuild build)
      : commands_(commands),
        context_(context),
        plan_(plan),
        objects_(objects),
        renderPasses_(objects),
        descriptorSets_(objects),
        pipelines_(context, objects, build),
        dynamicState_(objects.device(), commands),
        state_(objects.scene()) {}

  void recordStep(const PlanStep& step) {
    const Pass& first = step.passes[0];
    if (first.kind == PassKind::outside && step.commands.empty()) return;
    objects_.recordBarrier(commands_, step.images);
    if (first.kind == PassKind::outside) return recordCommands({&first}, step.commands);
    if (!usesRenderPass(context_, first)) {
      beginRendering(commands_, objects_, first);
      recordCommands({&first}, first.commands);
      return objects_.device().find<PFN_vkCmdEndRendering>("vkCmdEndRendering")(commands_);
    }
    const VkRenderPass renderPass = renderPasses_.begin(commands_, step.passes);
    for (uint32_t index = 0; index < step.passes.size(); ++index) {
      if (index > 0) vkCmdNextSubpass(commands_, VK_SUBPASS_CONTENTS_INLINE);
      recordCommands({&step.passes[index], renderPass, index}, step.passes[index].commands);
    }
    vkCmdEndRenderPass(commands_);
  }

 private:
  // What the command buffer has bound since the start of the current subpass or step.
  struct Bound {
    Id pipeline = noId;
    std::shared_ptr<const Descriptors> descriptors;
    DescriptorSetBindings sets;
    std::optional<PushConstantBlock> pushConstants;
    const DevicePipeline* graphics = nullptr;
    std::shared_ptr<const GraphicsState> state;
    std::shared_ptr<const VertexBuffers> vertexBuffers;
    cmd::BindIndexBuffer indices;
  };

  void recordCommands(const PipelineTarget& target, std::span<const Command> commands) {
    target_ = target;
    bound_ = {};
    state_.beginPass(*target.pass);
    for (const Command& command : commands) {
      try {
        if (state_.apply(command)) continue;
        ActionCommands::visit(command, [&](const auto& action) { record(action); });
      } catch (const Error& error) {
        throw error.at(objects_.scene().path, command.line());
      }
    }
  }

  // Returns whether the pipeline or its layout has changed.
  bool bindResources(Id pipeline, VkPipelineBindPoint point) {
    const PipelineInterface& interface = *plan_.interfaces[pipeline];
    bool changed = std::exchange(bound_.pipeline, pipeline) != pipeline;
    if (changed || bound_.descriptors != state_.descriptors()) {
      bound_.descriptors = state_.descriptors();
      DescriptorSetBindings next =
          descriptorSets_.get(interface, *bound_.descriptors, *target_.pass);
      const bool newLayout = next.layout != bound_.sets.layout;
      for (uint32_t i = 0; i < next.sets.size(); ++i) {
        const std::vector<uint32_t>& offsets = next.dynamicOffsets[i];
        if (!next.sets[i] || (!newLayout && next.sets[i] == bound_.sets.sets[i] &&
                              offsets == bound_.sets.dynamicOffsets[i])) {
          continue;
        }
        vkCmdBindDescriptorSets(commands_, point, next.layout, i, 1, &next.sets[i],
                                countOf(offsets), offsets.data());
      }
      bound_.sets = std::move(next);
      if (newLayout) bound_.pushConstants.reset();
      changed |= newLayout;
    }
    if (interface.pushConstantSize != 0 && bound_.pushConstants != state_.pushConstants()) {
      bound_.pushConstants = state_.pushConstants();
      vkCmdPushConstants(commands_, bound_.sets.layout, interface.pushConstantStages, 0,
                         interface.pushConstantSize, state_.pushConstants().data());
    }
    return changed;
  }

  void bindVertexBuffers(const GraphicsState& state) {
    const bool withStride =
        bound_.graphics->state.isDynamic(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE);
    for (const VertexBinding& each : state.vertexBindings) {
      BufferRange range = bound_.vertexBuffers->at(each.binding);
      // A binding that no attribute reads may lack a buffer, but validation layers want one.
      const VkBuffer buffer = range.size == 0 ? spareVertexBuffer() : objects_.buffer(range.buffer);
      if (range.size == 0) range = {};
      const bool withSize =
          range.size != 0 && context_.has("extendedDynamicState") &&
          range.offset + range.size < objects_.scene().buffers[range.buffer].contents.size();
      if (!withStride && !withSize) {
        vkCmdBindVertexBuffers(commands_, each.binding, 1, &buffer, &range.offset);
        continue;
      }
      const VkDeviceSize stride = each.stride;
      objects_.device().find<PFN_vkCmdBindVertexBuffers2>("vkCmdBindVertexBuffers2")(
          commands_, each.binding, 1, &buffer, &range.offset, withSize ? &range.size : nullptr,
          withStride ? &stride : nullptr);
    }
  }

  VkBuffer spareVertexBuffer() {
    if (!spare_) spare_ = objects_.allocator().makeBuffer(64, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    return spare_;
  }

  void prepareDraw(bool indexed) {
    const Id id = state_.graphicsPipeline();
    const bool newPipeline = bindResources(id, VK_PIPELINE_BIND_POINT_GRAPHICS);
    if (newPipeline) {
      bound_.graphics = &pipelines_.graphics(id, bound_.sets.layout, target_);
      vkCmdBindPipeline(commands_, VK_PIPELINE_BIND_POINT_GRAPHICS, bound_.graphics->handle);
    }
    const bool newState =
        std::exchange(bound_.state, state_.graphics()) != state_.graphics() || newPipeline;
    if (newState) {
      dynamicState_.update(bound_.graphics->state.dynamicStates,
                           stateForDevice(*bound_.state, target_));
    }
    if (std::exchange(bound_.vertexBuffers, state_.vertexBuffers()) != state_.vertexBuffers() ||
        newState) {
      bindVertexBuffers(*bound_.state);
    }
    const cmd::BindIndexBuffer& indices = state_.indexBuffer();
    if (indexed &&
        (indices.buffer != bound_.indices.buffer || indices.offset != bound_.indices.offset ||
         indices.indexType != bound_.indices.indexType)) {
      bound_.indices = indices;
      vkCmdBindIndexBuffer(commands_, buffer(indices.buffer), indices.offset, indices.indexType);
    }
    if (hasFeedback(*target_.pass)) recordFeedbackBarrier(commands_);
  }

  void prepareDispatch() {
    const Id id = state_.computePipeline();
    bindResources(id, VK_PIPELINE_BIND_POINT_COMPUTE);
    vkCmdBindPipeline(commands_, VK_PIPELINE_BIND_POINT_COMPUTE,
                      pipelines_.compute(id, bound_.sets.layout));
  }

  VkBuffer buffer(Id id) const { return objects_.buffer(id); }
  VkImage image(Id id) const { return objects_.image(id); }
  VkImageLayout layout(Id id) const { return objects_.layout(id); }

  void record(const cmd::Draw& c) {
    prepareDraw(false);
    vkCmdDraw(commands_, c.vertexCount, c.instanceCount, c.firstVertex, c.firstInstance);
  }

  void record(const cmd::DrawIndexed& c) {
    prepareDraw(true);
    vkCmdDrawIndexed(commands_, c.indexCount, c.instanceCount, c.firstIndex, c.vertexOffset,
                     c.firstInstance);
  }

  void record(const cmd::DrawIndirect& c) {
    prepareDraw(c.indexed);
    const uint32_t packed =
        c.indexed ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand);
    const uint32_t stride = c.stride == 0 ? packed : c.stride;
    if (c.countBuffer == noId) {
      const auto draw = c.indexed ? vkCmdDrawIndexedIndirect : vkCmdDrawIndirect;
      return draw(commands_, buffer(c.buffer), c.offset, c.drawCount, stride);
    }
    objects_.device().find<PFN_vkCmdDrawIndirectCount>(c.indexed ? "vkCmdDrawIndexedIndirectCount"
                                                                 : "vkCmdDrawIndirectCount")(
        commands_, buffer(c.buffer), c.offset, buffer(c.countBuffer), c.countBufferOffset,
        c.drawCount, stride);
  }

  void record(const cmd::ClearAttachments& c) {
    vkCmdClearAttachments(commands_, countOf(c.attachments), c.attachments.data(), countOf(c.rects),
                          c.rects.data());
  }

  void record(const cmd::BeginQuery& c) {
    vkCmdBeginQuery(commands_, objects_.queryPool(c.queryPool), c.query, c.flags);
  }

  void record(const cmd::EndQuery& c) {
    vkCmdEndQuery(commands_, objects_.queryPool(c.queryPool), c.query);
  }

  void record(const cmd::Dispatch& c) {
    prepareDispatch();
    vkCmdDispatch(commands_, c.groupCountX, c.groupCountY, c.groupCountZ);
  }

  void record(const cmd::DispatchIndirect& c) {
    prepareDispatch();
    vkCmdDispatchIndirect(commands_, buffer(c.buffer), c.offset);
  }

  void record(const cmd::ClearImage& c) { recordClear(commands_, objects_, c); }

  void record(const cmd::CopyBuffer& c) {
    vkCmdCopyBuffer(commands_, buffer(c.srcBuffer), buffer(c.dstBuffer), countOf(c.regions),
                    c.regions.data());
  }

  template <class Function, class Copy, class... Rest>
  void betweenImages(Function function, const Copy& c, Rest... rest) {
    function(commands_, image(c.srcImage), layout(c.srcImage), image(c.dstImage),
             layout(c.dstImage), countOf(c.regions), c.regions.data(), rest...);
  }

  void record(const cmd::CopyImage& c) { betweenImages(vkCmdCopyImage, c); }
  void record(const cmd::BlitImage& c) { betweenImages(vkCmdBlitImage, c, c.filter); }
  void record(const cmd::ResolveImage& c) { betweenImages(vkCmdResolveImage, c); }

  void record(const cmd::CopyBufferToImage& c) {
    vkCmdCopyBufferToImage(commands_, buffer(c.srcBuffer), image(c.dstImage), layout(c.dstImage),
                           countOf(c.regions), c.regions.data());
  }

  void record(const cmd::CopyImageToBuffer& c) {
    vkCmdCopyImageToBuffer(commands_, image(c.srcImage), layout(c.srcImage), buffer(c.dstBuffer),
                           countOf(c.regions), c.regions.data());
  }

  void record(const cmd::FillBuffer& c) {
    vkCmdFillBuffer(commands_, buffer(c.dstBuffer), c.dstOffset, c.size, c.data);
  }

  void record(const cmd::UpdateBuffer& c) {
    const VkBufferCopy region = {0, c.dstOffset, c.data.size()};
    if (region.size == 0) return;
    vkCmdCopyBuffer(commands_, objects_.stage(c.data), buffer(c.dstBuffer), 1, &region);
  }

  void record(const cmd::Omitted& /*omitted*/) {}

  void record(const cmd::CopyQueryPoolResults& c) {
    vkCmdCopyQueryPoolResults(commands_, objects_.queryPool(c.queryPool), c.firstQuery,
                              c.queryCount, buffer(c.dstBuffer), c.dstOffset, c.stride,
                              c.flags | VK_QUERY_RESULT_WAIT_BIT);
  }

  VkCommandBuffer commands_;
  const DeviceContext& context_;
  const ScenePlan& plan_;
  SceneObjects& objects_;
  RenderPasses renderPasses_;
  DescriptorSets descriptorSets_;
  Pipelines pipelines_;
  DynamicStateRecorder dynamicState_;
  CommandState state_;
  PipelineTarget target_;
  Bound bound_;
  VkBuffer spare_ = VK_NULL_HANDLE;
};

std::optional<Step> stepOf(const Scene& scene, const PlanStep& step) {
  const Pass& last = step.passes.back();
  const auto pass = static_cast<Id>(&last - scene.passes.data());
  if (last.kind != PassKind::outside) return Step{pass};
  if (step.commands.empty()) return std::nullopt;
  return Step{pass, static_cast<Id>(&step.commands.back() - last.commands.data())};
}

}  // namespace

void recordScene(VkCommandBuffer commands, const DeviceContext& context, const ScenePlan& plan,
                 SceneObjects& objects, PipelineBuild build,
                 std::span<const Frame::Snapshot> snapshots) {
  Recorder recorder(commands, context, plan, objects, build);
  const auto takenAfter = [](const Frame::Snapshot& each) { return Step{each.pass, each.command}; };
  for (const PlanStep& step : plan.steps) {
    recorder.recordStep(step);
    if (const std::optional<Step> done = stepOf(objects.scene(), step)) {
      objects.recordSnapshots(commands,
                              {std::ranges::lower_bound(snapshots, *done, {}, takenAfter),
                               std::ranges::upper_bound(snapshots, *done, {}, takenAfter)});
    }
  }
}

}  // namespace refrast
