#include "vk/device/plan/dynamic_commands.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "refrast/format/format.h"
#include "refrast/state/dynamic_state.h"

namespace refrast {
namespace {

using Shape = DynamicStateInfo::Shape;

// VUID-vkCmdBindVertexBuffers2-pStrides-06209, which a static stride need not meet.
bool stridesCoverAttributes(const GraphicsState& state) {
  for (const VertexBinding& binding : state.vertexBindings) {
    for (const VkVertexInputAttributeDescription& attribute : state.vertexAttributes) {
      if (attribute.binding == binding.binding && binding.stride != 0 &&
          binding.stride < attribute.offset + formatInfo(attribute.format).texelBytes) {
        return false;
      }
    }
  }
  return true;
}

bool suits(const DeviceContext& context, const PipelineState& pipeline, VkDynamicState state) {
  switch (state) {
    case VK_DYNAMIC_STATE_VIEWPORT:
    case VK_DYNAMIC_STATE_SCISSOR: return !context.has("extendedDynamicState");
    case VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE:
      return !context.has("vertexInputDynamicState") && stridesCoverAttributes(pipeline.graphics);
    case VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT:
    case VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT:
      return pipeline.find(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) != nullptr;
    case VK_DYNAMIC_STATE_LINE_STIPPLE_EXT:
      return context.has("stippledRectangularLines") || context.has("stippledBresenhamLines") ||
             context.has("stippledSmoothLines");
    default: return elementCount(state, pipeline.graphics) > 0;
  }
}

void resetStaticValue(const DynamicStateInfo& info, GraphicsState& state) {
  // Vulkan still reads these, or wants them to agree with the draw.
  if (info.state == VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY ||
      info.state == VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT ||
      info.state == VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT) {
    return;
  }
  GraphicsState defaults;
  defaults.blendAttachments.assign(state.blendAttachments.size(), defaultBlendAttachment);
  for (const cmd::SetState& command : extractState(info.state, defaults))
    applyState(command, state);
}

std::vector<uint32_t> vertexInputWords(const GraphicsState& state) {
  std::vector<uint32_t> words = cmd::setStates({}, 0, state.vertexBindings).words;
  for (uint32_t word : cmd::setStates({}, 0, state.vertexAttributes).words) words.push_back(word);
  words.push_back(countOf(state.vertexBindings));
  return words;
}

}  // namespace

std::vector<const char*> dynamicStateNeeds(VkDynamicState state) {
  constexpr const char* lines = VK_EXT_LINE_RASTERIZATION_EXTENSION_NAME;
  switch (state) {
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE:
    case VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE:
    case VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE: return {"extendedDynamicState2"};
    case VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT:
      return {"extendedDynamicState2PatchControlPoints"};
    case VK_DYNAMIC_STATE_LOGIC_OP_EXT: return {"extendedDynamicState2LogicOp"};
    case VK_DYNAMIC_STATE_LINE_STIPPLE_EXT: return {lines};
    case VK_DYNAMIC_STATE_VERTEX_INPUT_EXT: return {"vertexInputDynamicState"};
    case VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT: return {"colorWriteEnable"};
    case VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT:
      return {"extendedDynamicState3TessellationDomainOrigin"};
    case VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT: return {"extendedDynamicState3DepthClampEnable"};
    case VK_DYNAMIC_STATE_POLYGON_MODE_EXT: return {"extendedDynamicState3PolygonMode"};
    case VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT:
      return {"extendedDynamicState3RasterizationSamples"};
    case VK_DYNAMIC_STATE_SAMPLE_MASK_EXT: return {"extendedDynamicState3SampleMask"};
    case VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT:
      return {"extendedDynamicState3AlphaToCoverageEnable"};
    case VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT: return {"extendedDynamicState3AlphaToOneEnable"};
    case VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT: return {"extendedDynamicState3LogicOpEnable"};
    case VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT: return {"extendedDynamicState3ColorBlendEnable"};
    case VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT:
      return {"extendedDynamicState3ColorBlendEquation"};
    case VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT: return {"extendedDynamicState3ColorWriteMask"};
    case VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT:
      return {"extendedDynamicState3DepthClipEnable", "depthClipEnable"};
    case VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT:
      return {"extendedDynamicState3ProvokingVertexMode", VK_EXT_PROVOKING_VERTEX_EXTENSION_NAME};
    case VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT:
      return {"extendedDynamicState3LineRasterizationMode", lines};
    case VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT:
      return {"extendedDynamicState3LineStippleEnable", lines};
    case VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT:
      return {"extendedDynamicState3DepthClipNegativeOneToOne", "depthClipControl"};
    default:
      if (state <= VK_DYNAMIC_STATE_STENCIL_REFERENCE) return {};
      return {"extendedDynamicState"};
  }
}

void addAllDynamicState(const DeviceContext& context, PipelineState& pipeline) {
  for (const DynamicStateInfo& info : dynamicStateTable()) {
    const std::vector<const char*> needs = dynamicStateNeeds(info.state);
    if (pipeline.isDynamic(info.state) || !suits(context, pipeline, info.state) ||
        !std::all_of(needs.begin(), needs.end(),
                     [&](const char* each) { return context.has(each); })) {
      continue;
    }
    pipeline.dynamicStates.push_back(info.state);
    resetStaticValue(info, pipeline.graphics);
  }
  const auto replace = [&](VkDynamicState narrower, VkDynamicState wider) {
    if (pipeline.isDynamic(wider)) std::erase(pipeline.dynamicStates, narrower);
  };
  replace(VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT);
  replace(VK_DYNAMIC_STATE_SCISSOR, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT);
  replace(VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE, VK_DYNAMIC_STATE_VERTEX_INPUT_EXT);
}

void DynamicStateRecorder::update(const std::vector<VkDynamicState>& dynamicStates,
                                  const GraphicsState& state) {
  // pipelines-dynamic-state: a pipeline's static state has invalidated the dynamic value.
  std::erase_if(current_, [&](const auto& entry) {
    return std::count(dynamicStates.begin(), dynamicStates.end(), entry.first.first) == 0;
  });
  const auto changes = [&](VkDynamicState which, uint32_t first,
                           const std::vector<uint32_t>& words) {
    return std::exchange(current_[{which, first}], words) != words;
  };
  for (VkDynamicState which : dynamicStates) {
    if (which == VK_DYNAMIC_STATE_VERTEX_INPUT_EXT && changes(which, 0, vertexInputWords(state))) {
      recordVertexInput(state);
    }
    for (const cmd::SetState& command : extractState(which, state)) {
      if (changes(which, command.first, command.words)) record(command);
    }
  }
}

void DynamicStateRecorder::record(const cmd::SetState& command) const {
  const DynamicStateInfo& info = *findDynamicState(command.state);
  const uint32_t* words = command.words.data();
  const auto real = [&](size_t i) { return std::bit_cast<float>(words[i]); };
  // Enums, flags and booleans are all passed as 32-bit words.
  const auto call = [&](auto... arguments) {
    device_.find<void(VKAPI_PTR*)(VkCommandBuffer, decltype(arguments)...)>(info.command)(
        commands_, arguments...);
  };
  switch (command.state) {
    case VK_DYNAMIC_STATE_LINE_WIDTH: return call(real(0));
    case VK_DYNAMIC_STATE_DEPTH_BIAS: return call(real(0), real(1), real(2));
    case VK_DYNAMIC_STATE_BLEND_CONSTANTS: return call(words);
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS: return call(real(0), real(1));
    case VK_DYNAMIC_STATE_STENCIL_OP:
      return call(command.first, words[0], words[1], words[2], words[3]);
    case VK_DYNAMIC_STATE_LINE_STIPPLE_EXT: return call(words[0], static_cast<uint16_t>(words[1]));
    case VK_DYNAMIC_STATE_SAMPLE_MASK_EXT: return call(words[0], words + 1);
    default: break;
  }
  const uint32_t count = countOf(command.words) / info.elementWords;
  switch (info.shape) {
    case Shape::faces: return call(command.first, words[0]);
    case Shape::range: return call(command.first, count, words);
    case Shape::list: return call(count, words);
    default: return call(words[0]);
  }
}

void DynamicStateRecorder::recordVertexInput(const GraphicsState& state) const {
  std::vector<VkVertexInputBindingDescription2EXT> bindings;
  for (const VertexBinding& each : state.vertexBindings) {
    bindings.push_back({VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT, nullptr,
                        each.binding, each.stride, each.inputRate, each.divisor});
  }
  std::vector<VkVertexInputAttributeDescription2EXT> attributes;
  for (const VkVertexInputAttributeDescription& each : state.vertexAttributes) {
    attributes.push_back({VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT, nullptr,
                          each.location, each.binding, each.format, each.offset});
  }
  device_.find<PFN_vkCmdSetVertexInputEXT>("vkCmdSetVertexInputEXT")(
      commands_, countOf(bindings), bindings.data(), countOf(attributes), attributes.data());
}

}  // namespace refrast
