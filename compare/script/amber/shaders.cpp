// SHADER, VIRTUAL_FILE, and a pipeline's ATTACH and SUBGROUP.
#include <algorithm>

#include "compare/files/input.h"
#include "compare/script/amber/names.h"
#include "compare/script/amber/parser.h"

namespace refrast::script {
namespace {

enum class ShaderFormat { glsl, assembly, hex, binary };

VkShaderStageFlagBits readStage(Tokens& tokens) {
  const std::string_view name = tokens.word("a shader type");
  for (const char* stage :
       {"ray_generation", "any_hit", "closest_hit", "miss", "intersection", "callable"}) {
    if (name == stage) failUnsupported("ray tracing");
  }
  return lookUp(shaderTypes, name, "shader type");
}

ShaderFormat readFormat(Tokens& tokens) {
  static constexpr Keyword<ShaderFormat> formats[] = {{"GLSL", ShaderFormat::glsl},
                                                      {"SPIRV-ASM", ShaderFormat::assembly},
                                                      {"SPIRV-HEX", ShaderFormat::hex},
                                                      {"SPIRV-BIN", ShaderFormat::binary}};
  const std::string_view name = tokens.word("a shader format");
  if (name == "HLSL" || name == "OPENCL-C") failUnsupported("{} shaders", name);
  return lookUp(formats, name, "shader format");
}

uint32_t readTargetVersion(Tokens& tokens) {
  static constexpr Keyword<uint32_t> minorVersions[] = {
      {"spv1.0", 0},    {"spv1.1", 1},          {"spv1.2", 2},    {"spv1.3", 3},
      {"spv1.4", 4},    {"spv1.5", 5},          {"spv1.6", 6},    {"vulkan1.0", 0},
      {"vulkan1.1", 3}, {"vulkan1.1spv1.4", 4}, {"vulkan1.2", 5}, {"vulkan1.3", 6},
      {"vulkan1.4", 6}};
  const std::string_view name = tokens.word("a target environment");
  return spirvVersion(1, lookUp(minorVersions, name, "target environment"));
}

bool isEndLine(std::string_view line) { return Tokens(line).peek() == "END"; }

}  // namespace

void AmberParser::readShaderText(ShaderSource& source, std::string_view block) {
  tokens_.endLine();
  source.file = script_.scene.path;
  source.firstLine = tokens_.line() + 1;
  source.text = tokens_.rawLines(isEndLine);
  if (!tokens_.accept("END")) {
    throw Error(Error::Kind::invalid, fmt::format("{} has no END", block), source.file,
                source.firstLine - 1);
  }
}

void AmberParser::readVirtualFile() {
  readShaderText(virtualFiles_.add(unquoted(tokens_.word("a path")), {}), "VIRTUAL_FILE");
}

void AmberParser::readShader() {
  const int line = tokens_.line();
  const VkShaderStageFlagBits stage = readStage(tokens_);
  const std::string name(tokens_.word("the shader's name"));
  AmberShader& shader = shaders_.add(name, {});
  ShaderSource& source = shader.source;
  if (tokens_.accept("PASSTHROUGH")) {
    if (stage != VK_SHADER_STAGE_VERTEX_BIT) failInvalid("only a vertex shader can PASSTHROUGH");
    source.name = name;
    shader.compiled = passthroughShader(name, line);
    return;
  }
  const ShaderFormat format = readFormat(tokens_);
  if (stage == VK_SHADER_STAGE_ALL && format == ShaderFormat::glsl) {
    failInvalid("a multi shader must be SPIR-V");
  }
  uint32_t version = tokens_.accept("TARGET_ENV") ? readTargetVersion(tokens_) : 0;
  if (tokens_.accept("FILE")) {
    source.file = readPath();
    if (format != ShaderFormat::binary) source.text = readText(source.file);
  } else if (format == ShaderFormat::binary) {
    failInvalid("SPIRV-BIN needs a FILE");
  } else if (tokens_.accept("VIRTUAL_FILE")) {
    source = virtualFiles_.named(unquoted(tokens_.word("a path")));
  } else {
    readShaderText(source, "SHADER");
  }
  if (tokens_.accept("TARGET_ENV")) version = readTargetVersion(tokens_);

  source.name = name;
  source.stage = stage;
  source.version = version;
  if (format == ShaderFormat::assembly) source.language = Shader::Language::spirvAsm;
  if (format == ShaderFormat::hex) shader.compiled = {name, stage, spirvFromHex(source)};
  if (format == ShaderFormat::binary) {
    shader.compiled = {name, stage, spirvFromBytes(readBytes(source.file, maxDataBytes))};
  }
  if (shader.compiled) shader.compiled->line = line;
}

// Shaders are compiled when a pipeline first uses them, as Amber does.
Id AmberParser::shaderVariant(AmberShader& shader, VkShaderStageFlagBits stage,
                              const std::vector<std::string>& optimizations) {
  const auto [entry, isNew] = shader.variants.try_emplace({stage, optimizations});
  if (!isNew) return entry->second;
  if (!shader.compiled) shader.compiled = compileShader(shader.source);
  Shader variant = *shader.compiled;
  variant.stage = stage;
  if (shader.variants.size() > 1) variant.name += fmt::format("#{}", shader.variants.size());
  if (!optimizations.empty()) optimizeShader(variant, optimizations);
  script_.scene.shaders.push_back(std::move(variant));
  return entry->second = Id(script_.scene.shaders.size() - 1);
}

void AmberParser::readAttach(AmberPipeline& pipeline) {
  const ShaderSource& source = shaders_.read(tokens_).source;
  ShaderStage stage{.stage = source.stage};
  if (tokens_.accept("TYPE")) stage.stage = readStage(tokens_);
  if (stage.stage == VK_SHADER_STAGE_ALL) failInvalid("a multi shader needs a TYPE");
  if (source.stage != VK_SHADER_STAGE_ALL && source.stage != stage.stage) {
    failInvalid("'{}' is a shader of another type", source.name);
  }
  if (pipeline.isCompute() != (stage.stage == VK_SHADER_STAGE_COMPUTE_BIT)) {
    failInvalid("'{}' is the wrong type of shader for this pipeline", source.name);
  }
  if (tokens_.accept("ENTRY_POINT")) stage.entryPoint = tokens_.word("an entry point");
  while (tokens_.accept("SPECIALIZE")) {
    const uint32_t id = tokens_.uint32("a constant's id");
    tokens_.expect("AS");
    const Scalar scalar = lookUp(scalarTypes, tokens_.word("a type"), "scalar type");
    stage.mapEntries.push_back({id, uint32_t(stage.specializationData.size()), scalarSize(scalar)});
    appendBits(scalar, encodeNumber(scalar, tokens_.word("a value"), Tool::amber),
               stage.specializationData);
  }
  std::vector<ShaderStage>& stages = pipeline.setup.state.stages;
  std::erase_if(stages, [&](const ShaderStage& each) { return each.stage == stage.stage; });
  pipeline.shaderNames[stage.stage] = source.name;
  stages.push_back(std::move(stage));
}

// A subgroup size that may vary need not.
void AmberParser::readSubgroup() {
  shaders_.read(tokens_);
  while (tokens_.nextInBlock("SUBGROUP")) {
    if (tokens_.accept("REQUIRED_SIZE")) failUnsupported("subgroupSizeControl (REQUIRED_SIZE)");
    if (tokens_.accept("FULLY_POPULATED")) {
      if (tokens_.boolean("on or off")) failUnsupported("computeFullSubgroups (FULLY_POPULATED)");
    } else {
      tokens_.expect("VARYING_SIZE");
      tokens_.boolean("on or off");
    }
  }
}

}  // namespace refrast::script
