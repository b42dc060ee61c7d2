// The [test] section's pipeline properties, which are named as Vulkan's members are.
#include <type_traits>

#include "compare/script/vkscript/parser.h"

namespace refrast::script {
namespace {

using Blend = VkPipelineColorBlendAttachmentState;
using Reader = void (*)(Tokens&, PipelineSetup&);

// Names and numbers, joined by "|".
template <class Enum>
int64_t readCombined(Tokens& tokens) {
  int64_t value = 0;
  do {
    value |=
        tokens.atNumber() ? int64_t(tokens.uint32("a value")) : int64_t(tokens.enumerant<Enum>());
  } while (registry::enumInfo<Enum>().flags && tokens.more());
  const registry::EnumInfo& info = registry::enumInfo<Enum>();
  if (info.flags ? (value & ~info.allBits()) != 0 : !info.find(value)) {
    failInvalid("{} is not a {}", value, info.name);
  }
  return value;
}

// `As` is how the value is written: bool, uint32_t, float, or an enum or its flags.
template <class As, class Value>
void read(Tokens& tokens, Value& value) {
  if constexpr (std::is_same_v<As, bool>) {
    value = tokens.boolean("true or false");
  } else if constexpr (std::is_same_v<As, uint32_t>) {
    value = tokens.uint32("a number");
  } else if constexpr (std::is_same_v<As, float>) {
    value = tokens.real("a number");
  } else {
    value = Value(readCombined<As>(tokens));
  }
}

template <class As, auto member>
void state(Tokens& tokens, PipelineSetup& pipeline) {
  read<As>(tokens, pipeline.state.graphics.*member);
}

template <class As, auto member>
void blend(Tokens& tokens, PipelineSetup& pipeline) {
  read<As>(tokens, pipeline.blend.*member);
}

template <class As, auto face, auto member>
void stencil(Tokens& tokens, PipelineSetup& pipeline) {
  read<As>(tokens, pipeline.state.graphics.*face.*member);
}

using State = GraphicsState;
using Ops = VkStencilOpState;

constexpr Keyword<Reader> properties[] = {
    // Every draw names its own topology.
    {"topology", [](Tokens& tokens, PipelineSetup&) { readTopology(tokens); }},
    {"primitiveRestartEnable", state<bool, &State::primitiveRestartEnable>},
    {"patchControlPoints", state<uint32_t, &State::patchControlPoints>},
    {"depthClampEnable", state<bool, &State::depthClampEnable>},
    {"rasterizerDiscardEnable", state<bool, &State::rasterizerDiscardEnable>},
    {"polygonMode", state<VkPolygonMode, &State::polygonMode>},
    {"cullMode", state<VkCullModeFlagBits, &State::cullMode>},
    {"frontFace", state<VkFrontFace, &State::frontFace>},
    {"depthBiasEnable", state<bool, &State::depthBiasEnable>},
    {"depthBiasConstantFactor", state<float, &State::depthBiasConstantFactor>},
    {"depthBiasClamp", state<float, &State::depthBiasClamp>},
    {"depthBiasSlopeFactor", state<float, &State::depthBiasSlopeFactor>},
    {"lineWidth", state<float, &State::lineWidth>},
    {"depthTestEnable", state<bool, &State::depthTestEnable>},
    {"depthWriteEnable", state<bool, &State::depthWriteEnable>},
    {"depthCompareOp", state<VkCompareOp, &State::depthCompareOp>},
    {"depthBoundsTestEnable", state<bool, &State::depthBoundsTestEnable>},
    {"minDepthBounds", state<float, &State::minDepthBounds>},
    {"maxDepthBounds", state<float, &State::maxDepthBounds>},
    {"stencilTestEnable", state<bool, &State::stencilTestEnable>},
    {"front.failOp", stencil<VkStencilOp, &State::front, &Ops::failOp>},
    {"front.passOp", stencil<VkStencilOp, &State::front, &Ops::passOp>},
    {"front.depthFailOp", stencil<VkStencilOp, &State::front, &Ops::depthFailOp>},
    {"front.compareOp", stencil<VkCompareOp, &State::front, &Ops::compareOp>},
    {"front.compareMask", stencil<uint32_t, &State::front, &Ops::compareMask>},
    {"front.writeMask", stencil<uint32_t, &State::front, &Ops::writeMask>},
    {"front.reference", stencil<uint32_t, &State::front, &Ops::reference>},
    {"back.failOp", stencil<VkStencilOp, &State::back, &Ops::failOp>},
    {"back.passOp", stencil<VkStencilOp, &State::back, &Ops::passOp>},
    {"back.depthFailOp", stencil<VkStencilOp, &State::back, &Ops::depthFailOp>},
    {"back.compareOp", stencil<VkCompareOp, &State::back, &Ops::compareOp>},
    {"back.compareMask", stencil<uint32_t, &State::back, &Ops::compareMask>},
    {"back.writeMask", stencil<uint32_t, &State::back, &Ops::writeMask>},
    {"back.reference", stencil<uint32_t, &State::back, &Ops::reference>},
    {"logicOpEnable", state<bool, &State::logicOpEnable>},
    {"logicOp", state<VkLogicOp, &State::logicOp>},
    {"blendEnable", blend<bool, &Blend::blendEnable>},
    {"srcColorBlendFactor", blend<VkBlendFactor, &Blend::srcColorBlendFactor>},
    {"dstColorBlendFactor", blend<VkBlendFactor, &Blend::dstColorBlendFactor>},
    {"colorBlendOp", blend<VkBlendOp, &Blend::colorBlendOp>},
    {"srcAlphaBlendFactor", blend<VkBlendFactor, &Blend::srcAlphaBlendFactor>},
    {"dstAlphaBlendFactor", blend<VkBlendFactor, &Blend::dstAlphaBlendFactor>},
    {"alphaBlendOp", blend<VkBlendOp, &Blend::alphaBlendOp>},
    {"colorWriteMask", blend<VkColorComponentFlagBits, &Blend::colorWriteMask>}};

}  // namespace

VkPrimitiveTopology readTopology(Tokens& tokens) {
  static constexpr Keyword<VkPrimitiveTopology> glNames[] = {
      {"GL_POINTS", VK_PRIMITIVE_TOPOLOGY_POINT_LIST},
      {"GL_LINES", VK_PRIMITIVE_TOPOLOGY_LINE_LIST},
      {"GL_LINE_STRIP", VK_PRIMITIVE_TOPOLOGY_LINE_STRIP},
      {"GL_TRIANGLES", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST},
      {"GL_TRIANGLE_STRIP", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP},
      {"GL_TRIANGLE_FAN", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN},
      {"GL_LINES_ADJACENCY", VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY},
      {"GL_LINE_STRIP_ADJACENCY", VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY},
      {"GL_TRIANGLES_ADJACENCY", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY},
      {"GL_TRIANGLE_STRIP_ADJACENCY", VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY},
      {"GL_PATCHES", VK_PRIMITIVE_TOPOLOGY_PATCH_LIST}};
  if (tokens.peek().starts_with("GL_"))
    return lookUp(glNames, tokens.word("a topology"), "topology");
  return tokens.enumerant<VkPrimitiveTopology>();
}

void readProperty(Tokens& tokens, std::string_view name, PipelineSetup& pipeline) {
  if (const Reader* reader = findKeyword(properties, name)) return (*reader)(tokens, pipeline);
  std::vector<std::string> choices = {"clear",    "compute", "draw",      "patch", "probe",  "push",
                                      "relative", "ssbo",    "tolerance", "ubo",   "uniform"};
  for (const auto& property : properties) choices.emplace_back(property.name);
  failUnknown("command", name, choices);
}

}  // namespace refrast::script
