// The commands that bind things and set dynamic state.
#include <bit>

#include "refrast/state/dynamic_state.h"
#include "vk/front/hooks.h"

namespace refrast::front {
namespace {

// A command whose parameters are its values; where the state has faces, the first is their mask.
template <VkDynamicState state, class Function>
void values(Hooks& hooks, Call<Function> call) {
  hooks.record(call, [](const CommandRecorder& recorder, auto... parameters) {
    cmd::SetState command = {state, 0, {std::bit_cast<uint32_t>(parameters)...}};
    if (findDynamicState(state)->shape == DynamicStateInfo::Shape::faces) {
      command.first = command.words.front();
      command.words.erase(command.words.begin());
    }
    recorder.add(std::move(command));
  });
}

// A command that takes a first index, a count and an array.
template <VkDynamicState state, class Function>
void range(Hooks& hooks, Call<Function> call) {
  hooks.record(call,
               [](const CommandRecorder& recorder, uint32_t first, uint32_t count, auto* items) {
                 recorder.add(cmd::setStates(state, first, copyOf(items, count)));
               });
}

// A command that takes a count and an array.
template <VkDynamicState state, class Function>
void list(Hooks& hooks, Call<Function> call) {
  hooks.record(call, [](const CommandRecorder& recorder, uint32_t count, auto* items) {
    recorder.add(cmd::setStates(state, 0, copyOf(items, count)));
  });
}

// A command whose one parameter is 0 for off.
template <VkDynamicState state, class Function>
void onOrOff(Hooks& hooks, Call<Function> call) {
  hooks.record(call, [](const CommandRecorder& recorder, uint32_t value) {
    recorder.add(op::SetSwitch{state, value != 0});
  });
}

void addSwitchHooks(Hooks& hooks) {
  onOrOff<VK_DYNAMIC_STATE_CONSERVATIVE_RASTERIZATION_MODE_EXT>(
      hooks, REFRAST_CALL(vkCmdSetConservativeRasterizationModeEXT));
  onOrOff<VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT>(hooks,
                                                     REFRAST_CALL(vkCmdSetRasterizationStreamEXT));
  onOrOff<VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT>(
      hooks, REFRAST_CALL(vkCmdSetSampleLocationsEnableEXT));
  // The rates that it is combined with come from an attachment or a capability, each a problem.
  hooks.record(REFRAST_CALL(vkCmdSetFragmentShadingRateKHR),
               [](const CommandRecorder& recorder, const VkExtent2D* size, auto*) {
                 recorder.add(op::SetSwitch{VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR,
                                            size->width != 1 || size->height != 1});
               });
}

void addCoreStateHooks(Hooks& hooks) {
  range<VK_DYNAMIC_STATE_VIEWPORT>(hooks, REFRAST_CALL(vkCmdSetViewport));
  range<VK_DYNAMIC_STATE_SCISSOR>(hooks, REFRAST_CALL(vkCmdSetScissor));
  values<VK_DYNAMIC_STATE_LINE_WIDTH>(hooks, REFRAST_CALL(vkCmdSetLineWidth));
  values<VK_DYNAMIC_STATE_DEPTH_BIAS>(hooks, REFRAST_CALL(vkCmdSetDepthBias));
  values<VK_DYNAMIC_STATE_DEPTH_BOUNDS>(hooks, REFRAST_CALL(vkCmdSetDepthBounds));
  values<VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK>(hooks, REFRAST_CALL(vkCmdSetStencilCompareMask));
  values<VK_DYNAMIC_STATE_STENCIL_WRITE_MASK>(hooks, REFRAST_CALL(vkCmdSetStencilWriteMask));
  values<VK_DYNAMIC_STATE_STENCIL_REFERENCE>(hooks, REFRAST_CALL(vkCmdSetStencilReference));
  values<VK_DYNAMIC_STATE_CULL_MODE>(hooks, REFRAST_CALL(vkCmdSetCullMode));
  values<VK_DYNAMIC_STATE_FRONT_FACE>(hooks, REFRAST_CALL(vkCmdSetFrontFace));
  values<VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY>(hooks, REFRAST_CALL(vkCmdSetPrimitiveTopology));
  list<VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT>(hooks, REFRAST_CALL(vkCmdSetViewportWithCount));
  list<VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT>(hooks, REFRAST_CALL(vkCmdSetScissorWithCount));
  values<VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE>(hooks, REFRAST_CALL(vkCmdSetDepthTestEnable));
  values<VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE>(hooks, REFRAST_CALL(vkCmdSetDepthWriteEnable));
  values<VK_DYNAMIC_STATE_DEPTH_COMPARE_OP>(hooks, REFRAST_CALL(vkCmdSetDepthCompareOp));
  values<VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE>(hooks,
                                                    REFRAST_CALL(vkCmdSetDepthBoundsTestEnable));
  values<VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE>(hooks, REFRAST_CALL(vkCmdSetStencilTestEnable));
  values<VK_DYNAMIC_STATE_STENCIL_OP>(hooks, REFRAST_CALL(vkCmdSetStencilOp));
  values<VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE>(hooks,
                                                     REFRAST_CALL(vkCmdSetRasterizerDiscardEnable));
  values<VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE>(hooks, REFRAST_CALL(vkCmdSetDepthBiasEnable));
  values<VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE>(hooks,
                                                    REFRAST_CALL(vkCmdSetPrimitiveRestartEnable));
  hooks.record(REFRAST_CALL(vkCmdSetBlendConstants), [](const CommandRecorder& recorder,
                                                        const float* constants) {
    recorder.add(cmd::setStates(VK_DYNAMIC_STATE_BLEND_CONSTANTS, 0, copyOf(constants, 4)));
  });
}

void addExtensionStateHooks(Hooks& hooks) {
  values<VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT>(hooks,
                                                    REFRAST_CALL(vkCmdSetPatchControlPointsEXT));
  values<VK_DYNAMIC_STATE_LOGIC_OP_EXT>(hooks, REFRAST_CALL(vkCmdSetLogicOpEXT));
  list<VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT>(hooks, REFRAST_CALL(vkCmdSetColorWriteEnableEXT));
  values<VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT>(
      hooks, REFRAST_CALL(vkCmdSetTessellationDomainOriginEXT));
  values<VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT>(hooks, REFRAST_CALL(vkCmdSetDepthClampEnableEXT));
  values<VK_DYNAMIC_STATE_POLYGON_MODE_EXT>(hooks, REFRAST_CALL(vkCmdSetPolygonModeEXT));
  values<VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT>(hooks,
                                                     REFRAST_CALL(vkCmdSetRasterizationSamplesEXT));
  values<VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT>(
      hooks, REFRAST_CALL(vkCmdSetAlphaToCoverageEnableEXT));
  values<VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT>(hooks,
                                                   REFRAST_CALL(vkCmdSetAlphaToOneEnableEXT));
  values<VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT>(hooks, REFRAST_CALL(vkCmdSetLogicOpEnableEXT));
  range<VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT>(hooks, REFRAST_CALL(vkCmdSetColorBlendEnableEXT));
  range<VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT>(hooks,
                                                   REFRAST_CALL(vkCmdSetColorBlendEquationEXT));
  range<VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT>(hooks, REFRAST_CALL(vkCmdSetColorWriteMaskEXT));
  values<VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT>(hooks, REFRAST_CALL(vkCmdSetDepthClipEnableEXT));
  values<VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT>(hooks,
                                                     REFRAST_CALL(vkCmdSetProvokingVertexModeEXT));
  values<VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT>(
      hooks, REFRAST_CALL(vkCmdSetLineRasterizationModeEXT));
  values<VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT>(hooks,
                                                   REFRAST_CALL(vkCmdSetLineStippleEnableEXT));
  values<VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT>(
      hooks, REFRAST_CALL(vkCmdSetDepthClipNegativeOneToOneEXT));
  hooks.record(REFRAST_CALL(vkCmdSetLineStippleEXT), [](const CommandRecorder& recorder,
                                                        uint32_t factor, uint32_t pattern) {
    recorder.add(cmd::SetState{VK_DYNAMIC_STATE_LINE_STIPPLE_EXT, 0, {factor, pattern}});
  });
  hooks.record(REFRAST_CALL(vkCmdSetSampleMaskEXT),
               [](const CommandRecorder& recorder, uint32_t samples, const VkSampleMask* mask) {
                 recorder.add(cmd::SetState{VK_DYNAMIC_STATE_SAMPLE_MASK_EXT, 0, {samples, *mask}});
               });
}

void bindVertexBuffers(const CommandRecorder& recorder, uint32_t first, uint32_t count,
                       const VkBuffer* buffers, const VkDeviceSize* offsets,
                       const VkDeviceSize* sizes = nullptr, const VkDeviceSize* strides = nullptr) {
  for (uint32_t i = 0; i < count; ++i) {
    const BoundBuffer bound = {recorder.device.buffers.use(buffers[i]), offsets[i],
                               sizes ? sizes[i] : VK_WHOLE_SIZE};
    const std::optional<VkDeviceSize> stride = strides ? std::optional(strides[i]) : std::nullopt;
    recorder.add(op::BindVertexBuffer{first + i, bound, stride});
  }
}

void setVertexInput(const CommandRecorder& recorder, uint32_t bindingCount,
                    const VkVertexInputBindingDescription2EXT* bindings, uint32_t attributeCount,
                    const VkVertexInputAttributeDescription2EXT* attributes) {
  cmd::SetVertexInput input;
  for (const auto& each : std::span(bindings, bindingCount)) {
    requireNone(unknownIn(each));
    input.vertexBindingDescriptions.push_back(
        {each.binding, each.stride, each.inputRate, each.divisor});
  }
  for (const auto& each : std::span(attributes, attributeCount)) {
    requireNone(unknownIn(each));
    input.vertexAttributeDescriptions.push_back(
        {each.location, each.binding, each.format, each.offset});
  }
  recorder.add(std::move(input));
}

void addBindingHooks(Hooks& hooks) {
  hooks.record(REFRAST_CALL(vkCmdBindPipeline),
               [](const CommandRecorder& recorder, auto point, VkPipeline handle) {
                 recorder.add(op::BindPipeline{point, recorder.device.pipelines.use(handle)});
               });
  const auto bindVertices = [](const auto&... args) { bindVertexBuffers(args...); };
  hooks.record(REFRAST_CALL(vkCmdBindIndexBuffer2), [](const CommandRecorder& recorder,
                                                       VkBuffer handle, VkDeviceSize offset,
                                                       VkDeviceSize size, VkIndexType type) {
    recorder.add(op::BindIndexBuffer{{recorder.device.buffers[handle], offset, size}, type});
  });
  hooks.record(REFRAST_CALL(vkCmdPushConstants2), [](const CommandRecorder& recorder, auto* info) {
    requireNone(unknownIn(*info, {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO}));
    recorder.add(op::PushConstants{info->stageFlags, info->offset,
                                   copyOf(static_cast<const uint8_t*>(info->pValues), info->size)});
  });
  hooks.record(REFRAST_CALL(vkCmdBindVertexBuffers), bindVertices);
  hooks.record(REFRAST_CALL(vkCmdBindVertexBuffers2), bindVertices);
  hooks.record(REFRAST_CALL(vkCmdSetVertexInputEXT),
               [](const auto&... args) { setVertexInput(args...); });
  hooks.record(
      REFRAST_CALL(vkCmdBindIndexBuffer),
      [](const CommandRecorder& recorder, VkBuffer handle, VkDeviceSize offset, VkIndexType type) {
        recorder.add(op::BindIndexBuffer{{recorder.device.buffers[handle], offset}, type});
      });
  hooks.record(REFRAST_CALL(vkCmdPushConstants),
               [](const CommandRecorder& recorder, VkPipelineLayout, VkShaderStageFlags stages,
                  uint32_t offset, uint32_t size, const void* data) {
                 recorder.add(op::PushConstants{stages, offset,
                                                copyOf(static_cast<const uint8_t*>(data), size)});
               });
}

}  // namespace

void addStateHooks(Hooks& hooks) {
  addCoreStateHooks(hooks);
  addExtensionStateHooks(hooks);
  addSwitchHooks(hooks);
  addBindingHooks(hooks);
}

}  // namespace refrast::front
