// SAMPLER, and the statements that set a pipeline's fixed-function state.
#include "compare/script/amber/names.h"
#include "compare/script/amber/parser.h"

namespace refrast::script {
namespace {

template <class Enum, size_t count>
Enum readSpelled(Tokens& tokens, const Keyword<Enum> (&spellings)[count]) {
  for (const Keyword<Enum>& spelling : spellings) {
    if (tokens.accept(spelling.name)) return spelling.value;
  }
  return tokens.enumerant<Enum>();
}

VkBlendOp readBlendOp(Tokens& tokens) {
  // The names of advanced operations differ from Vulkan's by their underscores, and by a typo.
  std::string joined(tokens.peek());
  std::erase(joined, '_');
  const std::optional<VkBlendOp> op = parseEnum<VkBlendOp>(joined);
  if (joined == "invertorg" || (op && *op > VK_BLEND_OP_MAX)) {
    failUnsupported("VK_EXT_blend_operation_advanced ({})", tokens.peek());
  }
  return readSpelled(tokens, blendOpSpellings);
}

float readNamedReal(Tokens& tokens, std::string_view name) {
  tokens.expect(name);
  return tokens.real("a number");
}

void readDepth(Tokens& tokens, PipelineSetup& pipeline) {
  GraphicsState& state = pipeline.state.graphics;
  while (tokens.nextInBlock("DEPTH")) {
    const std::string_view key = tokens.word("a setting");
    if (key == "TEST") {
      state.depthTestEnable = tokens.boolean("on or off");
    } else if (key == "WRITE") {
      state.depthWriteEnable = tokens.boolean("on or off");
    } else if (key == "COMPARE_OP") {
      state.depthCompareOp = tokens.enumerant<VkCompareOp>();
    } else if (key == "CLAMP") {
      state.depthClampEnable = tokens.boolean("on or off");
    } else if (key == "BOUNDS") {
      state.minDepthBounds = readNamedReal(tokens, "min");
      state.maxDepthBounds = readNamedReal(tokens, "max");
    } else if (key == "BIAS") {
      state.depthBiasConstantFactor = readNamedReal(tokens, "constant");
      state.depthBiasClamp = readNamedReal(tokens, "clamp");
      state.depthBiasSlopeFactor = readNamedReal(tokens, "slope");
      state.depthBiasEnable = state.depthBiasConstantFactor != 0 || state.depthBiasSlopeFactor != 0;
    } else {
      failUnknown("depth setting", key,
                  {"TEST", "WRITE", "COMPARE_OP", "CLAMP", "BOUNDS", "BIAS", "END"});
    }
  }
}

void readStencil(Tokens& tokens, PipelineSetup& pipeline) {
  static constexpr Keyword<VkStencilOp VkStencilOpState::*> operations[] = {
      {"FAIL_OP", &VkStencilOpState::failOp},
      {"PASS_OP", &VkStencilOpState::passOp},
      {"DEPTH_FAIL_OP", &VkStencilOpState::depthFailOp}};
  static constexpr Keyword<uint32_t VkStencilOpState::*> numbers[] = {
      {"COMPARE_MASK", &VkStencilOpState::compareMask},
      {"WRITE_MASK", &VkStencilOpState::writeMask},
      {"REFERENCE", &VkStencilOpState::reference}};

  GraphicsState& state = pipeline.state.graphics;
  const auto faces = tokens.enumerant<VkStencilFaceFlagBits>();
  const auto set = [&](auto member, auto value) {
    if (faces & VK_STENCIL_FACE_FRONT_BIT) state.front.*member = value;
    if (faces & VK_STENCIL_FACE_BACK_BIT) state.back.*member = value;
  };
  while (tokens.nextInBlock("STENCIL")) {
    const std::string_view key = tokens.word("a setting");
    if (key == "TEST") {
      state.stencilTestEnable = tokens.boolean("on or off");
    } else if (key == "COMPARE_OP") {
      set(&VkStencilOpState::compareOp, tokens.enumerant<VkCompareOp>());
    } else if (const auto* operation = findKeyword(operations, key)) {
      set(*operation, tokens.enumerant<VkStencilOp>());
    } else {
      const auto member = lookUp(numbers, key, "stencil setting");
      set(member, tokens.uint32("a number"));
    }
  }
}

void readBlend(Tokens& tokens, PipelineSetup& pipeline) {
  using Blend = VkPipelineColorBlendAttachmentState;
  static constexpr Keyword<VkBlendFactor Blend::*> factors[] = {
      {"SRC_COLOR_FACTOR", &Blend::srcColorBlendFactor},
      {"DST_COLOR_FACTOR", &Blend::dstColorBlendFactor},
      {"SRC_ALPHA_FACTOR", &Blend::srcAlphaBlendFactor},
      {"DST_ALPHA_FACTOR", &Blend::dstAlphaBlendFactor}};

  Blend& blend = pipeline.blend;
  blend.blendEnable = true;
  while (tokens.nextInBlock("BLEND")) {
    const std::string_view key = tokens.word("a setting");
    if (key == "COLOR_OP") {
      blend.colorBlendOp = readBlendOp(tokens);
    } else if (key == "ALPHA_OP") {
      blend.alphaBlendOp = readBlendOp(tokens);
    } else {
      const auto member = lookUp(factors, key, "blend setting");
      blend.*member = tokens.enumerant<VkBlendFactor>();
    }
  }
}

void readViewport(Tokens& tokens, PipelineSetup& pipeline) {
  VkViewport viewport{.x = tokens.real("x"), .y = tokens.real("y"), .maxDepth = 1};
  viewport.width = readNamedReal(tokens, "SIZE");
  viewport.height = tokens.real("a height");
  while (tokens.more()) {
    if (tokens.accept("MIN_DEPTH")) {
      viewport.minDepth = tokens.real("a depth");
    } else {
      viewport.maxDepth = readNamedReal(tokens, "MAX_DEPTH");
    }
  }
  pipeline.state.graphics.viewports = {viewport};
}

void readPolygonMode(Tokens& tokens, PipelineSetup& pipeline) {
  pipeline.state.graphics.polygonMode = tokens.enumerant<VkPolygonMode>();
}

void readPatchSize(Tokens& tokens, PipelineSetup& pipeline) {
  pipeline.state.graphics.patchControlPoints = tokens.uint32("a number of control points");
}

void readSamplerSetting(Tokens& tokens, VkSamplerCreateInfo& info) {
  static constexpr Keyword<VkSamplerAddressMode VkSamplerCreateInfo::*> addressModes[] = {
      {"ADDRESS_MODE_U", &VkSamplerCreateInfo::addressModeU},
      {"ADDRESS_MODE_V", &VkSamplerCreateInfo::addressModeV},
      {"ADDRESS_MODE_W", &VkSamplerCreateInfo::addressModeW}};

  const std::string_view key = tokens.word("a setting");
  if (const auto* mode = findKeyword(addressModes, key)) {
    info.** mode = readSpelled(tokens, addressModeSpellings);
  } else if (key == "MAG_FILTER" || key == "MIN_FILTER") {
    (key == "MAG_FILTER" ? info.magFilter : info.minFilter) = tokens.enumerant<VkFilter>();
  } else if (key == "MIN_LOD" || key == "MAX_LOD") {
    (key == "MIN_LOD" ? info.minLod : info.maxLod) = tokens.real("a level of detail");
  } else if (key == "NORMALIZED_COORDS" || key == "UNNORMALIZED_COORDS") {
    info.unnormalizedCoordinates = key == "UNNORMALIZED_COORDS";
  } else if (key == "BORDER_COLOR") {
    info.borderColor = tokens.enumerant<VkBorderColor>();
  } else if (key == "COMPARE") {
    info.compareEnable = tokens.boolean("on or off");
  } else if (key == "COMPARE_OP") {
    info.compareOp = tokens.enumerant<VkCompareOp>();
  } else {
    failUnknown("sampler setting", key,
                {"MAG_FILTER", "MIN_FILTER", "ADDRESS_MODE_U", "ADDRESS_MODE_V", "ADDRESS_MODE_W",
                 "BORDER_COLOR", "MIN_LOD", "MAX_LOD", "NORMALIZED_COORDS", "UNNORMALIZED_COORDS",
                 "COMPARE", "COMPARE_OP"});
  }
}

}  // namespace

bool readPipelineState(Tokens& tokens, PipelineSetup& pipeline) {
  static constexpr Keyword<void (*)(Tokens&, PipelineSetup&)> statements[] = {
      {"DEPTH", readDepth},
      {"STENCIL", readStencil},
      {"BLEND", readBlend},
      {"VIEWPORT", readViewport},
      {"POLYGON_MODE", readPolygonMode},
      {"PATCH_CONTROL_POINTS", readPatchSize}};
  for (const auto& statement : statements) {
    if (!tokens.accept(statement.name)) continue;
    statement.value(tokens, pipeline);
    return true;
  }
  return false;
}

Sampler readSampler(Tokens& tokens) {
  Sampler sampler{.name = std::string(tokens.word("the sampler's name")), .line = tokens.line()};
  sampler.info.maxLod = 1;
  while (tokens.more()) readSamplerSetting(tokens, sampler.info);
  if (sampler.info.unnormalizedCoordinates) sampler.info.minLod = sampler.info.maxLod = 0;
  return sampler;
}

}  // namespace refrast::script
