#include "refrast/state/dynamic_state.h"

#include <cstdlib>

#include "refrast/base/fail.h"
#include "refrast/base/limits.h"
#include "refrast/state/pipeline_library.h"

namespace refrast {
namespace {

using enum DynamicStateInfo::Shape;

constexpr auto input = vertexInputPart, geometry = preRasterizationPart,
               fragment = fragmentShaderPart, output = fragmentOutputPart;
constexpr VkGraphicsPipelineLibraryFlagsEXT multisample = fragment | output;

constexpr DynamicStateInfo table[] = {
    {VK_DYNAMIC_STATE_VIEWPORT, "vkCmdSetViewport", range, 6, geometry, "None-07831"},
    {VK_DYNAMIC_STATE_SCISSOR, "vkCmdSetScissor", range, 4, geometry, "None-07832"},
    {VK_DYNAMIC_STATE_LINE_WIDTH, "vkCmdSetLineWidth", single, 1, geometry, "None-08617"},
    {VK_DYNAMIC_STATE_DEPTH_BIAS, "vkCmdSetDepthBias", single, 3, geometry, "None-07834"},
    {VK_DYNAMIC_STATE_BLEND_CONSTANTS, "vkCmdSetBlendConstants", single, 4, output, "None-07835"},
    {VK_DYNAMIC_STATE_DEPTH_BOUNDS, "vkCmdSetDepthBounds", single, 2, fragment, "None-07836"},
    {VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK, "vkCmdSetStencilCompareMask", faces, 1, fragment,
     "None-07837"},
    {VK_DYNAMIC_STATE_STENCIL_WRITE_MASK, "vkCmdSetStencilWriteMask", faces, 1, fragment,
     "None-07838"},
    {VK_DYNAMIC_STATE_STENCIL_REFERENCE, "vkCmdSetStencilReference", faces, 1, fragment,
     "None-07839"},
    {VK_DYNAMIC_STATE_CULL_MODE, "vkCmdSetCullMode", single, 1, geometry, "None-07840"},
    {VK_DYNAMIC_STATE_FRONT_FACE, "vkCmdSetFrontFace", single, 1, geometry, "None-07841"},
    {VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY, "vkCmdSetPrimitiveTopology", single, 1, input,
     "None-07842"},
    {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, "vkCmdSetViewportWithCount", list, 6, geometry,
     "viewportCount-03417"},
    {VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT, "vkCmdSetScissorWithCount", list, 4, geometry,
     "scissorCount-03418"},
    {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE, "vkCmdBindVertexBuffers2", other, 0, input,
     "pStrides-04913"},
    {VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE, "vkCmdSetDepthTestEnable", single, 1, fragment,
     "None-07843"},
    {VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE, "vkCmdSetDepthWriteEnable", single, 1, fragment,
     "None-07844"},
    {VK_DYNAMIC_STATE_DEPTH_COMPARE_OP, "vkCmdSetDepthCompareOp", single, 1, fragment,
     "None-07845"},
    {VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE, "vkCmdSetDepthBoundsTestEnable", single, 1,
     fragment, "None-07846"},
    {VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE, "vkCmdSetStencilTestEnable", single, 1, fragment,
     "None-07847"},
    {VK_DYNAMIC_STATE_STENCIL_OP, "vkCmdSetStencilOp", faces, 4, fragment, "None-07848"},
    {VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE, "vkCmdSetRasterizerDiscardEnable", single, 1,
     geometry, "None-04876"},
    {VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE, "vkCmdSetDepthBiasEnable", single, 1, geometry,
     "None-04877"},
    {VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE, "vkCmdSetPrimitiveRestartEnable", single, 1, input,
     "None-04879"},
    {VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT, "vkCmdSetPatchControlPointsEXT", single, 1,
     geometry, "None-04875"},
    {VK_DYNAMIC_STATE_LOGIC_OP_EXT, "vkCmdSetLogicOpEXT", single, 1, output, "logicOp-04878"},
    {VK_DYNAMIC_STATE_LINE_STIPPLE_EXT, "vkCmdSetLineStippleEXT", single, 2, geometry,
     "None-07849"},
    {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, "vkCmdSetVertexInputEXT", other, 0, input, "None-04914"},
    {VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT, "vkCmdSetColorWriteEnableEXT", list, 1, output,
     "None-07749"},
    {VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT, "vkCmdSetTessellationDomainOriginEXT", single,
     1, geometry, "None-07619"},
    {VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT, "vkCmdSetDepthClampEnableEXT", single, 1, geometry,
     "None-07620"},
    {VK_DYNAMIC_STATE_POLYGON_MODE_EXT, "vkCmdSetPolygonModeEXT", single, 1, geometry,
     "None-07621"},
    {VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT, "vkCmdSetRasterizationSamplesEXT", single, 1,
     multisample, "None-07622"},
    {VK_DYNAMIC_STATE_SAMPLE_MASK_EXT, "vkCmdSetSampleMaskEXT", single, 2, multisample,
     "None-07623"},
    {VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT, "vkCmdSetAlphaToCoverageEnableEXT", single, 1,
     multisample, "None-07624"},
    {VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT, "vkCmdSetAlphaToOneEnableEXT", single, 1,
     multisample, "None-07625"},
    {VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT, "vkCmdSetLogicOpEnableEXT", single, 1, output,
     "None-07626"},
    {VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT, "vkCmdSetColorBlendEnableEXT", range, 1, output,
     "None-07627"},
    {VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT, "vkCmdSetColorBlendEquationEXT", range, 6, output,
     "None-10862"},
    {VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT, "vkCmdSetColorWriteMaskEXT", range, 1, output,
     "None-07629"},
    {VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT, "vkCmdSetDepthClipEnableEXT", single, 1, geometry,
     "None-07633"},
    {VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT, "vkCmdSetProvokingVertexModeEXT", single, 1,
     geometry, "None-07636"},
    {VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT, "vkCmdSetLineRasterizationModeEXT", single, 1,
     geometry, "None-08666"},
    {VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT, "vkCmdSetLineStippleEnableEXT", single, 1, geometry,
     "None-08669"},
    {VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT, "vkCmdSetDepthClipNegativeOneToOneEXT",
     single, 1, geometry, "None-07639"},
};

// The 32-bit members that one element of a dynamic state consists of, in parameter order.
using Members = std::array<void*, 6>;

template <class T>
T& grownTo(std::vector<T>& values, uint32_t index, const T& filler = {}) {
  if (index >= values.size()) values.resize(index + 1, filler);
  return values[index];
}

// `element` is an array index, or 0 for the front face and 1 for the back.
Members membersOf(VkDynamicState which, uint32_t element, GraphicsState& s) {
  VkStencilOpState& face = element == 0 ? s.front : s.back;
  const auto blend = [&]() -> VkPipelineColorBlendAttachmentState& {
    return grownTo(s.blendAttachments, element, defaultBlendAttachment);
  };
  switch (which) {
    case VK_DYNAMIC_STATE_VIEWPORT:
    case VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT: {
      VkViewport& v = grownTo(s.viewports, element);
      return {&v.x, &v.y, &v.width, &v.height, &v.minDepth, &v.maxDepth};
    }
    case VK_DYNAMIC_STATE_SCISSOR:
    case VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT: {
      VkRect2D& r = grownTo(s.scissors, element);
      return {&r.offset.x, &r.offset.y, &r.extent.width, &r.extent.height};
    }
    case VK_DYNAMIC_STATE_LINE_WIDTH: return {&s.lineWidth};
    case VK_DYNAMIC_STATE_DEPTH_BIAS:
      return {&s.depthBiasConstantFactor, &s.depthBiasClamp, &s.depthBiasSlopeFactor};
    case VK_DYNAMIC_STATE_BLEND_CONSTANTS:
      return {&s.blendConstants[0], &s.blendConstants[1], &s.blendConstants[2],
              &s.blendConstants[3]};
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS: return {&s.minDepthBounds, &s.maxDepthBounds};
    case VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK: return {&face.compareMask};
    case VK_DYNAMIC_STATE_STENCIL_WRITE_MASK: return {&face.writeMask};
    case VK_DYNAMIC_STATE_STENCIL_REFERENCE: return {&face.reference};
    case VK_DYNAMIC_STATE_CULL_MODE: return {&s.cullMode};
    case VK_DYNAMIC_STATE_FRONT_FACE: return {&s.frontFace};
    case VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY: return {&s.topology};
    case VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE: return {&s.depthTestEnable};
    case VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE: return {&s.depthWriteEnable};
    case VK_DYNAMIC_STATE_DEPTH_COMPARE_OP: return {&s.depthCompareOp};
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE: return {&s.depthBoundsTestEnable};
    case VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE: return {&s.stencilTestEnable};
    case VK_DYNAMIC_STATE_STENCIL_OP:
      return {&face.failOp, &face.passOp, &face.depthFailOp, &face.compareOp};
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE: return {&s.rasterizerDiscardEnable};
    case VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE: return {&s.depthBiasEnable};
    case VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE: return {&s.primitiveRestartEnable};
    case VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT: return {&s.patchControlPoints};
    case VK_DYNAMIC_STATE_LOGIC_OP_EXT: return {&s.logicOp};
    case VK_DYNAMIC_STATE_LINE_STIPPLE_EXT: return {&s.lineStippleFactor, &s.lineStipplePattern};
    case VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT: return {&grownTo(s.colorWriteEnables, element)};
    case VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT: return {&s.domainOrigin};
    case VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT: return {&s.depthClampEnable};
    case VK_DYNAMIC_STATE_POLYGON_MODE_EXT: return {&s.polygonMode};
    case VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT: return {&s.rasterizationSamples};
    // The command's `samples` only sizes its mask.
    case VK_DYNAMIC_STATE_SAMPLE_MASK_EXT: return {nullptr, &s.sampleMask};
    case VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT: return {&s.alphaToCoverageEnable};
    case VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT: return {&s.alphaToOneEnable};
    case VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT: return {&s.logicOpEnable};
    case VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT: return {&blend().blendEnable};
    case VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT: {
      VkPipelineColorBlendAttachmentState& b = blend();
      return {&b.srcColorBlendFactor, &b.dstColorBlendFactor, &b.colorBlendOp,
              &b.srcAlphaBlendFactor, &b.dstAlphaBlendFactor, &b.alphaBlendOp};
    }
    case VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT: return {&blend().colorWriteMask};
    case VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT:
      s.depthClipEnable = s.clipsDepth();
      return {&*s.depthClipEnable};
    case VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT: return {&s.provokingVertexMode};
    case VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT: return {&s.lineRasterizationMode};
    case VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT: return {&s.stippledLineEnable};
    case VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT: return {&s.negativeOneToOne};
    default: std::abort();  // Our bug: the table has no other state that SetState sets.
  }
}

void clearList(VkDynamicState which, GraphicsState& state) {
  if (which == VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT) state.viewports.clear();
  if (which == VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT) state.scissors.clear();
  if (which == VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT) state.colorWriteEnables.clear();
}

}  // namespace

std::span<const DynamicStateInfo> dynamicStateTable() { return table; }

const DynamicStateInfo* findDynamicState(VkDynamicState state) {
  for (const DynamicStateInfo& info : table) {
    if (info.state == state) return &info;
  }
  return nullptr;
}

uint32_t elementCount(VkDynamicState which, const GraphicsState& state) {
  switch (which) {
    case VK_DYNAMIC_STATE_VIEWPORT:
    case VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT: return state.viewports.size();
    case VK_DYNAMIC_STATE_SCISSOR:
    case VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT: return state.scissors.size();
    case VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT: return state.colorWriteEnables.size();
    case VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT:
    case VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT:
    case VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT: return state.blendAttachments.size();
    default: return findDynamicState(which)->shape == faces ? 2 : 1;
  }
}

uint32_t elementsSetBy(const cmd::SetState& command) {
  const DynamicStateInfo* info = findDynamicState(command.state);
  if (info == nullptr || info->shape == other) {
    failUnsupported("dynamic state {} cannot be set with SetState", int{command.state});
  }
  const size_t count = command.words.size() / info->elementWords;
  const bool isArray = info->shape == range || info->shape == list;
  if (command.words.size() % info->elementWords != 0 || (!isArray && count != 1)) {
    failInvalid("{} takes {} values{}, not {}", info->command, info->elementWords,
                isArray ? " for each element" : "", command.words.size());
  }
  if (info->shape == faces) {
    if (command.first == 0 || command.first > VK_STENCIL_FACE_FRONT_AND_BACK) {
      failInvalid("faceMask must be FRONT, BACK or FRONT_AND_BACK (VUID-{}-faceMask-{})",
                  info->command, command.first == 0 ? "requiredbitmask" : "parameter");
    }
    return command.first;
  }
  const uint32_t first = info->shape == range ? command.first : 0;
  if (first + count > limits::viewports) {
    failInvalid("{} reaches element {}; the limit is {} elements", info->command, first + count - 1,
                limits::viewports);
  }
  return ((1u << count) - 1) << first;
}

void applyState(const cmd::SetState& command, GraphicsState& state) {
  const uint32_t elements = elementsSetBy(command);
  const DynamicStateInfo& info = *findDynamicState(command.state);
  clearList(command.state, state);
  const uint32_t* words = command.words.data();
  for (uint32_t element = 0; element < 32 && elements >> element != 0; ++element) {
    if ((elements >> element & 1) == 0) continue;
    const Members members = membersOf(command.state, element, state);
    for (uint32_t i = 0; i < info.elementWords; ++i) {
      if (members[i] != nullptr) std::memcpy(members[i], words + i, sizeof(uint32_t));
    }
    if (info.shape != faces) words += info.elementWords;
  }
}

std::vector<cmd::SetState> extractState(VkDynamicState which, const GraphicsState& state) {
  const DynamicStateInfo* info = findDynamicState(which);
  std::vector<cmd::SetState> commands;
  if (info == nullptr || info->shape == other) return commands;
  GraphicsState source = state;
  for (uint32_t element = 0; element < elementCount(which, state); ++element) {
    if (info->shape == faces) commands.push_back({which, 1u << element});
    if (commands.empty()) commands.push_back({which});
    const Members members = membersOf(which, element, source);
    for (uint32_t i = 0; i < info->elementWords; ++i) {
      uint32_t word = std::max<uint32_t>(state.rasterizationSamples, 1);
      if (members[i] != nullptr) std::memcpy(&word, members[i], sizeof word);
      commands.back().words.push_back(word);
    }
  }
  return commands;
}

void copyDynamicState(VkDynamicState which, uint32_t elements, GraphicsState& from,
                      GraphicsState& to) {
  clearList(which, to);
  for (uint32_t element = 0; element < 32 && elements >> element != 0; ++element) {
    if ((elements >> element & 1) == 0) continue;
    const Members source = membersOf(which, element, from);
    const Members target = membersOf(which, element, to);
    for (size_t i = 0; i < source.size(); ++i) {
      if (source[i] != nullptr) std::memcpy(target[i], source[i], sizeof(uint32_t));
    }
  }
}

}  // namespace refrast
