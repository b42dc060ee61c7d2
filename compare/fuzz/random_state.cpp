#include "compare/fuzz/parts.h"
#include "refrast/state/dynamic_state.h"

namespace refrast::fuzz {
namespace {

bool isStripOrFan(VkPrimitiveTopology topology) {
  return topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP ||
         topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP ||
         topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN ||
         topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY ||
         topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY;
}

void varyVertexInput(Dice& dice, GraphicsState& state) {
  VkFormat format = VK_FORMAT_R32G32B32A32_SFLOAT;
  uint32_t offset = 0, padding = 0;
  if (dice.varies(Topic::vertexInput)) {
    const auto fits = [&](const FormatInfo& each) {
      return dice.target().formatSupport(each.format).bufferFeatures &
             VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT;
    };
    format = dice.format(0, fits, format);
    offset = 4 * dice.below(3);
    padding = 4 * dice.below(2);
  }
  state.vertexBindings = {{0, 16},
                          {1, offset + (formatInfo(format).texelBytes + 3) / 4 * 4 + padding}};
  state.vertexAttributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0}, {1, 1, format, offset}};
  if (!dice.sometimes(Topic::vertexInput, 30) && !dice.sometimes(Topic::draw, 20)) return;
  state.vertexBindings[1].inputRate = VK_VERTEX_INPUT_RATE_INSTANCE;
  if (dice.sometimesWith("vertexAttributeInstanceRateDivisor", 50)) {
    state.vertexBindings[1].divisor =
        dice.sometimesWith("vertexAttributeInstanceRateZeroDivisor", 25) ? 0 : 2;
  }
}

void varyInputAssembly(Dice& dice, GraphicsState& state) {
  if (dice.varies(Topic::topology)) {
    state.topology =
        dice.upTo(dice.has("geometryShader") ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY
                                             : VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN);
  }
  if (dice.sometimes(Topic::lines, 70)) {
    state.topology = dice.pick({VK_PRIMITIVE_TOPOLOGY_LINE_LIST, VK_PRIMITIVE_TOPOLOGY_LINE_STRIP});
  }
  if (dice.sometimes(Topic::points, 60)) state.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  if (dice.varies(Topic::stages) && dice.sometimesWith("tessellationShader", 35)) {
    state.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
    state.patchControlPoints = 4;
    state.domainOrigin = dice.upTo(VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT);
  } else if (dice.sometimes(Topic::topology, 30) || dice.sometimes(Topic::draw, 15)) {
    state.primitiveRestartEnable =
        isStripOrFan(state.topology) || dice.has("primitiveTopologyListRestart");
  }
}

void addViewport(Dice& dice, VkExtent2D extent, GraphicsState& state) {
  const auto width = static_cast<float>(extent.width), height = static_cast<float>(extent.height);
  VkViewport viewport = {0, 0, width, height, 0, 1};
  if (dice.percent(60)) {
    const bool whole = dice.percent(70);
    const auto length = [&](float least, float most) {
      const float value = dice.number(least, most);
      return whole ? static_cast<float>(static_cast<int>(value)) : value;
    };
    viewport = {length(-width / 4, width / 2),
                length(-height / 4, height / 2),
                length(2, width * 1.5f),
                length(2, height * 1.5f),
                0,
                1};
  }
  if (dice.percent(30)) {
    viewport.y += viewport.height;
    viewport.height = -viewport.height;
  }
  if (dice.percent(50)) {
    viewport.minDepth = dice.unit();
    viewport.maxDepth = dice.unit();
  }
  state.viewports.push_back(viewport);
  state.scissors.push_back(dice.percent(60)
                               ? randomRect(dice, {{0, 0}, {extent.width + 2, extent.height + 2}})
                               : VkRect2D{{0, 0}, extent});
}

void varyLines(Dice& dice, const Framebuffer& framebuffer, GraphicsState& state) {
  if (dice.sometimesWith("wideLines", 60)) {
    state.lineWidth =
        std::min(dice.pick({2.0f, 3.0f, 1.5f, 2.25f, 5.0f, 8.0f}), dice.limits().lineWidthRange[1]);
  }
  // Bresenham lines forbid these, and they cover all of a pixel's samples anyway.
  const bool plain = framebuffer.samples == 1 && !dice.varies(Topic::multisample);
  const char* stipple = dice.limits().strictLines ? "stippledRectangularLines" : "";
  if (plain && dice.sometimesWith("bresenhamLines", 35)) {
    state.lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT;
    stipple = "stippledBresenhamLines";
  } else if (dice.sometimesWith("rectangularLines", 45)) {
    state.lineRasterizationMode = VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT;
    stipple = "stippledRectangularLines";
  }
  if (*stipple == 0 || !dice.sometimesWith(stipple, 25)) return;
  state.stippledLineEnable = true;
  state.lineStippleFactor = dice.between(1, 3);
  state.lineStipplePattern = dice.pick({0x00FFu, 0x0F0Fu, 0xF0F3u, 0x5555u});
}

void varyRasterization(Dice& dice, GraphicsState& state) {
  if (dice.varies(Topic::clip)) {
    state.depthClampEnable = dice.sometimesWith("depthClamp", 40);
    if (dice.sometimesWith("depthClipEnable", 25))
      state.depthClipEnable = state.depthClampEnable || dice.percent(20);
    state.negativeOneToOne = dice.sometimesWith("depthClipControl", 20);
  }
  if (dice.varies(Topic::cull)) {
    state.cullMode = dice.pick({0u, 1u, 1u, 1u, 2u, 2u, 2u, 3u});
    state.frontFace = dice.upTo(VK_FRONT_FACE_CLOCKWISE);
    // The validation layer takes the sample count that this makes it ignore for 1.
    state.rasterizerDiscardEnable = dice.percent(3) && !dice.varies(Topic::multisample);
  }
  if (dice.varies(Topic::polygonMode) && dice.sometimesWith("fillModeNonSolid", 85)) {
    state.polygonMode =
        dice.pick({VK_POLYGON_MODE_LINE, VK_POLYGON_MODE_LINE, VK_POLYGON_MODE_POINT});
  }
  if (dice.sometimes(Topic::depthBias, 85)) {
    state.depthBiasEnable = true;
    state.depthBiasConstantFactor = dice.pick({0.0f, 1.0f, -2.0f, 100.0f, -300.0f, 1000.0f});
    state.depthBiasSlopeFactor = dice.percent(25) ? 0 : dice.number(-2, 2);
    if (dice.sometimesWith("depthBiasClamp", 40)) state.depthBiasClamp = dice.number(-0.05f, 0.05f);
  }
}

void varyMultisample(Dice& dice, GraphicsState& state) {
  if (dice.percent(30)) state.sampleMask = dice.below(1 << 16);
  state.alphaToCoverageEnable = dice.percent(15);
  state.alphaToOneEnable = dice.sometimesWith("alphaToOne", 15);
  state.sampleShadingEnable = dice.sometimesWith("sampleRateShading", 25);
  if (state.sampleShadingEnable) state.minSampleShading = dice.pick({0.0f, 0.5f, 1.0f, 1.0f});
}

VkStencilOpState randomStencilOps(Dice& dice) {
  const auto op = [&] { return dice.upTo(VK_STENCIL_OP_DECREMENT_AND_WRAP); };
  const auto mask = [&] { return dice.percent(60) ? 255 : dice.below(256); };
  const auto reference = [&] {
    return dice.percent(60) ? dice.pick({0u, 1u, 127u, 254u, 255u, 0x1FFu}) : dice.below(256);
  };
  return {op(), op(), op(), dice.upTo(VK_COMPARE_OP_ALWAYS), mask(), mask(), reference()};
}

void varyDepthStencil(Dice& dice, GraphicsState& state) {
  if (dice.varies(Topic::depthBias) || dice.varies(Topic::depth)) {
    state.depthTestEnable = state.depthWriteEnable = true;
    state.depthCompareOp =
        dice.pick({VK_COMPARE_OP_LESS, VK_COMPARE_OP_LESS_OR_EQUAL, VK_COMPARE_OP_ALWAYS});
  }
  if (dice.sometimes(Topic::depth, 70)) {
    state.depthTestEnable = dice.percent(90);
    state.depthWriteEnable = dice.percent(75);
    state.depthCompareOp = dice.upTo(VK_COMPARE_OP_ALWAYS);
    state.depthBoundsTestEnable = dice.sometimesWith("depthBounds", 25);
  }
  if (state.depthBoundsTestEnable) {
    state.minDepthBounds = dice.number(0, 0.6f);
    state.maxDepthBounds = dice.number(0.5f, 1);
  }
  if (dice.sometimes(Topic::stencil, 90)) {
    state.stencilTestEnable = true;
    state.front = randomStencilOps(dice);
    state.back = dice.percent(60) ? randomStencilOps(dice) : state.front;
  }
}

VkPipelineColorBlendAttachmentState randomBlend(Dice& dice, bool dualSource) {
  const auto factor = [&] {
    return dice.upTo(dualSource ? VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA
                                : VK_BLEND_FACTOR_SRC_ALPHA_SATURATE);
  };
  const auto op = [&] { return dice.percent(40) ? VK_BLEND_OP_ADD : dice.upTo(VK_BLEND_OP_MAX); };
  return {dice.percent(85), factor(), factor(), op(),
          factor(),         factor(), op(),     dice.percent(70) ? 15 : dice.below(16)};
}

void varyBlending(Dice& dice, const Framebuffer& framebuffer, GraphicsState& state) {
  const bool independent = dice.has("independentBlend");
  bool allBlend = true;
  for (VkFormat format : framebuffer.colors) {
    const bool blends = dice.supports(format, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT);
    allBlend = allBlend && blends;
    state.blendAttachments.push_back(randomBlend(dice, framebuffer.dualSource));
    state.blendAttachments.back().blendEnable &= blends;
  }
  if (!independent) {
    state.blendAttachments[0].blendEnable &= allBlend;
    std::fill(state.blendAttachments.begin() + 1, state.blendAttachments.end(),
              state.blendAttachments[0]);
  }
  for (float& constant : state.blendConstants)
    constant = dice.percent(15) ? dice.number(-1.5f, 1.5f) : dice.unit();
  if (!dice.sometimesWith("colorWriteEnable", 10)) return;
  for (size_t i = 0; i < framebuffer.colors.size(); ++i)
    state.colorWriteEnables.push_back(dice.percent(50));
}

struct DynamicChoice {
  VkDynamicState state;
  const char* feature;  // Null for the core ones.
};

constexpr const char *extended = "extendedDynamicState", *extended2 = "extendedDynamicState2";

constexpr DynamicChoice dynamicChoices[] = {
    {VK_DYNAMIC_STATE_VIEWPORT},
    {VK_DYNAMIC_STATE_SCISSOR},
    {VK_DYNAMIC_STATE_LINE_WIDTH},
    {VK_DYNAMIC_STATE_DEPTH_BIAS},
    {VK_DYNAMIC_STATE_BLEND_CONSTANTS},
    {VK_DYNAMIC_STATE_DEPTH_BOUNDS},
    {VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK},
    {VK_DYNAMIC_STATE_STENCIL_WRITE_MASK},
    {VK_DYNAMIC_STATE_STENCIL_REFERENCE},
    {VK_DYNAMIC_STATE_CULL_MODE, extended},
    {VK_DYNAMIC_STATE_FRONT_FACE, extended},
    {VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY, extended},
    {VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE, extended},
    {VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE, extended},
    {VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE, extended},
    {VK_DYNAMIC_STATE_DEPTH_COMPARE_OP, extended},
    {VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE, extended},
    {VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE, extended},
    {VK_DYNAMIC_STATE_STENCIL_OP, extended},
    {VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE, extended2},
    {VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE, extended2},
    {VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE, extended2},
    {VK_DYNAMIC_STATE_LOGIC_OP_EXT, "extendedDynamicState2LogicOp"},
    {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, "vertexInputDynamicState"},
    {VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT, "colorWriteEnable"},
    {VK_DYNAMIC_STATE_LINE_STIPPLE_EXT, "stippledBresenhamLines"},
    {VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT, "extendedDynamicState3DepthClampEnable"},
    {VK_DYNAMIC_STATE_POLYGON_MODE_EXT, "extendedDynamicState3PolygonMode"},
    {VK_DYNAMIC_STATE_SAMPLE_MASK_EXT, "extendedDynamicState3SampleMask"},
    {VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT, "extendedDynamicState3AlphaToCoverageEnable"},
    {VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT, "extendedDynamicState3AlphaToOneEnable"},
    {VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT, "extendedDynamicState3LogicOpEnable"},
    {VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT, "extendedDynamicState3ColorBlendEnable"},
    {VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT, "extendedDynamicState3ColorBlendEquation"},
    {VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT, "extendedDynamicState3ColorWriteMask"},
    {VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT,
     "extendedDynamicState3DepthClipNegativeOneToOne"},
    {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, extended},
    {VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT, extended},
    {VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT, "extendedDynamicState2PatchControlPoints"},
    {VK_DYNAMIC_STATE_TESSELLATION_DOMAIN_ORIGIN_EXT,
     "extendedDynamicState3TessellationDomainOrigin"},
    {VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT, "extendedDynamicState3RasterizationSamples"},
    {VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT, "extendedDynamicState3DepthClipEnable"},
    {VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT, "extendedDynamicState3ProvokingVertexMode"},
    {VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT, "extendedDynamicState3LineRasterizationMode"},
    {VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT, "extendedDynamicState3LineStippleEnable"},
};

// The first of each pair takes the place of the second, and never stands beside it.
constexpr std::pair<VkDynamicState, VkDynamicState> replacements[] = {
    {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT, VK_DYNAMIC_STATE_VERTEX_INPUT_BINDING_STRIDE},
    {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, VK_DYNAMIC_STATE_VIEWPORT},
    {VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT, VK_DYNAMIC_STATE_SCISSOR}};

}  // namespace

PrimitiveKind primitiveKind(VkPrimitiveTopology topology) {
  switch (topology) {
    case VK_PRIMITIVE_TOPOLOGY_POINT_LIST: return PrimitiveKind::points;
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST:
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP:
    case VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY:
    case VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY: return PrimitiveKind::lines;
    case VK_PRIMITIVE_TOPOLOGY_PATCH_LIST: return PrimitiveKind::patches;
    default: return PrimitiveKind::triangles;
  }
}

VkRect2D randomRect(Dice& dice, VkRect2D within) {
  const VkExtent2D skip = {dice.below(within.extent.width / 2 + 1),
                           dice.below(within.extent.height / 2 + 1)};
  const auto length = [&](uint32_t room) { return dice.percent(30) ? room : 1 + dice.below(room); };
  return {{within.offset.x + static_cast<int32_t>(skip.width),
           within.offset.y + static_cast<int32_t>(skip.height)},
          {length(within.extent.width - skip.width), length(within.extent.height - skip.height)}};
}

GraphicsState randomState(Dice& dice, const Framebuffer& framebuffer) {
  GraphicsState state;
  state.provokingVertexMode = framebuffer.provokingVertexMode;
  varyVertexInput(dice, state);
  varyInputAssembly(dice, state);
  for (uint32_t i = 0; i < framebuffer.viewports && dice.varies(Topic::viewport); ++i)
    addViewport(dice, framebuffer.extent, state);
  varyRasterization(dice, state);
  if (dice.varies(Topic::lines)) varyLines(dice, framebuffer, state);
  if (dice.varies(Topic::multisample)) varyMultisample(dice, state);
  varyDepthStencil(dice, state);
  if (dice.varies(Topic::blend)) varyBlending(dice, framebuffer, state);
  if (dice.varies(Topic::logicOp) && dice.sometimesWith("logicOp", 80)) {
    state.logicOpEnable = true;
    state.logicOp = dice.upTo(VK_LOGIC_OP_SET);
  }
  return state;
}

std::vector<VkDynamicState> randomDynamicStates(Dice& dice, const GraphicsState& state) {
  std::vector<VkDynamicState> states;
  const uint32_t chance = dice.varies(Topic::dynamic) ? dice.pick({15u, 40u, 90u}) : 0;
  for (const DynamicChoice& choice : dynamicChoices) {
    if ((choice.feature && !dice.has(choice.feature)) || !dice.percent(chance)) continue;
    if (choice.state == VK_DYNAMIC_STATE_LINE_STIPPLE_EXT && !state.stippledLineEnable) continue;
    if (choice.state == VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT && !state.patchControlPoints)
      continue;
    for (const auto& [newer, older] : replacements) {
      if (choice.state == newer) std::erase(states, older);
    }
    states.push_back(choice.state);
  }
  return states;
}

bool takeDynamicState(VkDynamicState which, const GraphicsState& from, GraphicsState& to) {
  switch (which) {
    case VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY:
      // The shaders are made for one kind of primitive, and one with adjacency is another.
      if (std::max(from.topology, to.topology) > VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN ||
          primitiveKind(from.topology) != primitiveKind(to.topology) || to.primitiveRestartEnable) {
        return false;
      }
      break;
    case VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE:
      if (!isStripOrFan(to.topology)) return false;
      break;
    case VK_DYNAMIC_STATE_LINE_STIPPLE_EXT:
      if (!from.stippledLineEnable) return false;
      break;
    case VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT:
      // A device may stipple lines of one mode only.
      if (from.stippledLineEnable &&
          (to.lineStippleFactor == 0 || to.lineRasterizationMode != from.lineRasterizationMode))
        return false;
      break;
    case VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT:
      if (to.stippledLineEnable) return false;
      break;
    case VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT:
      if (from.patchControlPoints == 0) return false;
      break;
    default: break;
  }
  const std::vector<cmd::SetState> commands = extractState(which, from);
  for (const cmd::SetState& command : commands) applyState(command, to);
  return !commands.empty();
}

}  // namespace refrast::fuzz
