#include <fmt/core.h>

#include <algorithm>

#include "compare/files/input.h"
#include "compare/glsl/compiler.h"
#include "compare/scene/contents.h"
#include "compare/scene/scene_reader.h"
#include "refrast/error.h"

namespace refrast {
namespace {

constexpr uint64_t specializationBytes = 1 << 20;

void readSpecialization(const TomlValue& value, const std::string& scenePath, ShaderStage& stage) {
  TomlTable table(value);
  const TomlValue* entries = table.take("mapEntries");
  checkOnly<uint32_t>(table.take("mapEntryCount"));
  checkOnly<uint64_t>(table.take("dataSize"));
  stage.specializationData = readData(table, "data", scenePath, specializationBytes);
  table.finish();
  stage.mapEntries.clear();
  decodeInto(entries, stage.mapEntries);
  for (uint32_t id = 0; !entries && id < stage.specializationData.size() / 4; ++id) {
    stage.mapEntries.push_back({id, id * 4, 4});
  }
}

// The keys that a shader and a pipeline's stage share.
void readStageKeys(TomlTable& table, const std::string& scenePath, ShaderStage& stage) {
  decodeInto(table.take("name", "entryPoint"), stage.entryPoint);
  if (const TomlValue* info = table.take("specializationInfo")) {
    readSpecialization(*info, scenePath, stage);
  }
}

Shader compileInline(ShaderSource source, const TomlValue& text) {
  source.text = text.asString();
  // TOML drops a line break right after the opening quotes.
  const auto breaks = static_cast<int>(std::count(source.text.begin(), source.text.end(), '\n'));
  source.firstLine = std::max(text.line, text.lastLine - breaks);
  try {
    return compileShader(source);
  } catch (const Error& error) {
    if (error.file() != source.file) throw;
    // Lines that are written as "\n" are not lines of the file.
    throw Error(error.kind(), error.cause(), error.file(),
                std::clamp(error.line(), text.line, text.lastLine));
  }
}

bool startsAsSpirv(const Bytes& bytes) {
  const Bytes magic = {0x03, 0x02, 0x23, 0x07};
  return bytes.size() >= magic.size() && (std::equal(magic.begin(), magic.end(), bytes.begin()) ||
                                          std::equal(magic.rbegin(), magic.rend(), bytes.begin()));
}

Shader compileFile(ShaderSource source, const TomlValue& file) {
  const Bytes bytes = readContents({&file}, source.file, textFileBytes);
  source.file = existingFile(file, source.file);
  const std::string extension = pathExtension(source.file);
  if (extension == ".spv" || startsAsSpirv(bytes)) {
    try {
      return {.name = source.name, .stage = source.stage, .spirv = spirvFromBytes(bytes)};
    } catch (const Error& error) {
      file.fail(source.file + ": " + error.cause());
    }
  }
  source.text = decodeText(std::string(bytes.begin(), bytes.end()), source.file);
  const bool assembly =
      extension == ".spvasm" || (source.text.find("#version") == std::string::npos &&
                                 source.text.find("OpEntryPoint") != std::string::npos);
  source.language = assembly ? Shader::Language::spirvAsm : Shader::Language::glsl;
  return compileShader(source);
}

VkShaderStageFlagBits readStageBit(const TomlValue& value) {
  const auto stage = decode<VkShaderStageFlagBits>(value);
  if ((stage & (stage - 1)) != 0) value.fail("a shader has one stage");
  if (stage > VK_SHADER_STAGE_COMPUTE_BIT) {
    value.failUnsupported(enumName(stage) + " is not supported");
  }
  return stage;
}

}  // namespace

void readShader(SceneReader& reader, const TomlValue& value) {
  TomlTable table(value);
  ShaderStage stage = {readStageBit(table.require("stage")),
                       static_cast<Id>(reader.scene.shaders.size())};
  readStageKeys(table, reader.scene.path, stage);
  const TomlValue* text = table.take("glsl", "spirvAsm");
  const TomlValue* file = table.take("file");
  table.finish();
  if (!text == !file) value.fail("a shader needs exactly one of glsl, spirvAsm and file");

  ShaderSource source = {.name = value.key,
                         .stage = stage.stage,
                         .file = reader.scene.path,
                         .entryPoint = stage.entryPoint};
  if (text && text->key == "spirvAsm") source.language = Shader::Language::spirvAsm;
  Shader shader = text ? compileInline(source, *text) : compileFile(source, *file);
  shader.line = value.line;
  reader.define(ObjectKind::shader, value.key, stage.shader);
  reader.scene.shaders.push_back(std::move(shader));
  reader.shaderDefaults.push_back(std::move(stage));
}

ShaderStage readStage(const SceneReader& reader, const TomlValue& value) {
  if (!value.isTable()) return reader.shaderDefaults[reader.find(ObjectKind::shader, value)];
  TomlTable table(value);
  const TomlValue* module = table.take("module", "shader");
  const Id shader = reader.find(ObjectKind::shader, module ? *module : table.require("module"));
  ShaderStage stage = reader.shaderDefaults[shader];
  // A SPIR-V module may hold entry points for several stages.
  if (const TomlValue* bit = table.take("stage")) stage.stage = readStageBit(*bit);
  readStageKeys(table, reader.scene.path, stage);
  checkOnly<VkStructureType>(table.take("sType"));
  const TomlValue* flags = table.take("flags");
  if (decodeFlags<VkPipelineShaderStageCreateFlagBits>(flags) != 0) {
    flags->failUnsupported("subgroup size control is not supported");
  }
  table.finish();
  return stage;
}

}  // namespace refrast
