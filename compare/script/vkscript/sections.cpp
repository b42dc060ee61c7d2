// The file's sections, its shaders and its requirements.
#include <algorithm>

#include "compare/script/scene_builder.h"
#include "compare/script/vkscript/parser.h"

namespace refrast::script {
namespace {

// Shader text may start a line with "[" too, but not with a word that is all of the line.
bool isHeader(std::string_view line) {
  const std::string_view header = trimmed(line.substr(0, line.find('#')));
  if (!header.starts_with('[') || !header.ends_with(']')) return false;
  const std::string_view name = header.substr(1, header.size() - 2);
  return name.size() >= std::string_view("test").size() &&
         name.find_first_not_of("abcdefghijklmnopqrstuvwxyz \t") == std::string_view::npos;
}

}  // namespace

std::optional<VkShaderStageFlagBits> acceptStage(Tokens& tokens) {
  if (tokens.accept("vertex")) return VK_SHADER_STAGE_VERTEX_BIT;
  if (tokens.accept("geometry")) return VK_SHADER_STAGE_GEOMETRY_BIT;
  if (tokens.accept("fragment")) return VK_SHADER_STAGE_FRAGMENT_BIT;
  if (tokens.accept("compute")) return VK_SHADER_STAGE_COMPUTE_BIT;
  if (!tokens.accept("tessellation")) return std::nullopt;
  if (tokens.accept("control")) return VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT;
  tokens.expect("evaluation");
  return VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT;
}

VkScriptParser::VkScriptParser(const std::string& path, std::string_view text, Tool tool)
    : tool_(tool), tokens_(text, "(),|"), pipelines_{defaultPipeline(tool)} {
  script_.scene.path = path;
  color_ = &script_.addResource(defaultFramebufferName, 0, texelType(defaultFramebufferFormat));
  pipelines_.back().name = "pipeline";
}

SceneFile VkScriptParser::read() {
  try {
    if (!tokens_.nextLine()) failInvalid("the script is empty");
    while (tokens_.nextLine()) readSection();
    finish();
  } catch (const Error& error) {
    throw error.at(script_.scene.path, tokens_.line());
  }
  return buildScene(std::move(script_));
}

bool VkScriptParser::nextInSection() {
  return tokens_.nextLine() && !tokens_.peek().starts_with('[');
}

void VkScriptParser::readSection() {
  const std::string_view line = tokens_.restOfLine();
  if (!isHeader(line)) failInvalid("expected a section such as [test], not '{}'", trimmed(line));
  Tokens header(line, "[]");
  const std::optional<VkShaderStageFlagBits> stage = acceptStage(header);
  if (stage && header.accept("shader")) return readShaderSection(header, *stage);

  const std::string_view name = trimmed(line.substr(1, line.find(']') - 1));
  const auto readLines = [&](void (VkScriptParser::*readLine)()) {
    while (nextInSection()) {
      commandLine_ = tokens_.line();
      (this->*readLine)();
      tokens_.endLine();
    }
  };
  const std::vector<std::string> names = {"require", "test", "indices", "vertex data", "comment"};
  if (std::find(names.begin(), names.end(), name) == names.end()) {
    failUnknown("section", name, names);
  }
  if (name == "comment") {
    tokens_.rawLines(isHeader);
    return;
  }
  tokens_.skipLine();
  if (name == "require") readLines(&VkScriptParser::readRequirement);
  if (name == "test") readLines(&VkScriptParser::readCommand);
  if (name == "indices") readLines(&VkScriptParser::readIndices);
  if (name == "vertex data") readVertexData();
}

void VkScriptParser::readShaderSection(Tokens& header, VkShaderStageFlagBits stage) {
  using Format = StageText::Format;
  Format format = Format::glsl;
  if (header.accept("spirv")) {
    format = header.accept("hex") ? Format::hex : Format::assembly;
  } else if (header.accept("binary")) {
    format = Format::hex;
  } else if (stage == VK_SHADER_STAGE_VERTEX_BIT && header.accept("passthrough")) {
    format = Format::passthrough;
  }
  header.endLine();
  StageText& text = stages_[stage];
  if (!text.sources.empty() && (format != Format::glsl || text.format != Format::glsl)) {
    failInvalid("a stage can have several shaders only when all are GLSL");
  }
  text.format = format;
  ShaderSource source{.name = lowerCase(shortEnumName(stage)),
                      .stage = stage,
                      .file = script_.scene.path,
                      .firstLine = tokens_.line() + 1};
  if (format == Format::assembly) source.language = Shader::Language::spirvAsm;
  source.text = tokens_.rawLines(isHeader);
  text.sources.push_back(std::move(source));
}

void VkScriptParser::readRequirement() {
  const std::string_view name = tokens_.word("a requirement");
  if (name == "framebuffer") {
    color_->type = texelType(tokens_.enumerant<VkFormat>());
  } else if (name == "depthstencil") {
    depthStencil_ = &script_.addResource("depthstencil", commandLine_,
                                         texelType(tokens_.enumerant<VkFormat>()));
  } else if (name == "fbsize") {
    if (!script_.steps.empty()) failInvalid("fbsize must come before the [test] section");
    bindings_.framebuffer.width = readDimension(tokens_, "the width");
    bindings_.framebuffer.height = readDimension(tokens_, "the height");
  } else if (name == "fence_timeout" || name == "vulkan") {
    tokens_.word("a number");  // The shaders say which version of Vulkan they need.
  } else if (name == "subgroup_size") {
    failUnsupported("subgroupSizeControl (subgroup_size)");
  } else {
    script_.require(name);
  }
}

// Sections come in any order, so only now are the shaders, sizes and attachments known.
void VkScriptParser::finish() {
  Framebuffer& framebuffer = bindings_.framebuffer;
  color_->extent = {framebuffer.width, framebuffer.height, 1};
  if (depthStencil_) depthStencil_->extent = color_->extent;
  framebuffer.colors = {{color_}};
  framebuffer.depthStencil = {depthStencil_};

  for (const auto& [slot, block] : blocks_) {
    const uint64_t unit = tool_ == Tool::amber ? std::max(block.elementSize, 1u) : 1;
    script_.grow(*block.resource, block.statedSize * unit);
  }

  std::vector<Shader>& shaders = script_.scene.shaders;
  for (const auto& [stage, text] : stages_) {
    const ShaderSource& first = text.sources[0];
    if (text.format == StageText::Format::passthrough) {
      shaders.push_back(passthroughShader(first.name, first.firstLine - 1));
    } else if (text.format == StageText::Format::hex) {
      shaders.push_back({.name = first.name,
                         .stage = stage,
                         .spirv = spirvFromHex(first),
                         .line = first.firstLine});
    } else {
      shaders.push_back(linkGlsl(text.sources));
    }
  }
  for (PipelineSetup& pipeline : pipelines_) {
    std::vector<ShaderStage> stages;
    for (Id id = 0; id < shaders.size(); ++id) {
      const ShaderStage* named = pipeline.state.find(shaders[id].stage);
      stages.push_back({shaders[id].stage, id, named ? named->entryPoint : "main"});
    }
    pipeline.state.stages = std::move(stages);
  }
}

}  // namespace refrast::script
