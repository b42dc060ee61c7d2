// GLSL, through glslang.
#include <glslang/Public/ResourceLimits.h>
#include <glslang/Public/ShaderLang.h>
#include <glslang/SPIRV/GlslangToSpv.h>

#include <algorithm>
#include <charconv>
#include <deque>
#include <mutex>

#include "compare/files/input.h"
#include "compare/glsl/front_ends.h"
#include "refrast/base/fail.h"

namespace refrast {
namespace {

constexpr size_t maxIncludeDepth = 32, maxIncludes = 4096;
constexpr int defaultGlslVersion = 450;
// What glslang's messages call the text that it was given.
constexpr const char* mainText = "<shader>";

EShLanguage languageOf(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return EShLangVertex;
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return EShLangTessControl;
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return EShLangTessEvaluation;
    case VK_SHADER_STAGE_GEOMETRY_BIT: return EShLangGeometry;
    case VK_SHADER_STAGE_FRAGMENT_BIT: return EShLangFragment;
    case VK_SHADER_STAGE_COMPUTE_BIT: return EShLangCompute;
    default: failUnsupported("GLSL for shader stage {:#x}", uint32_t(stage));
  }
}

glslang::EShTargetClientVersion vulkanFor(uint32_t version) {
  if (version >= spirvVersion(1, 6)) return glslang::EShTargetVulkan_1_3;
  if (version >= spirvVersion(1, 4)) return glslang::EShTargetVulkan_1_2;
  if (version >= spirvVersion(1, 1)) return glslang::EShTargetVulkan_1_1;
  return glslang::EShTargetVulkan_1_0;
}

// Finds included files beside the file that names them.
class Includer : public glslang::TShader::Includer {
 public:
  explicit Includer(std::string mainFile) : mainFile_(std::move(mainFile)) {}

  IncludeResult* includeSystem(const char* name, const char* includer, size_t depth) override {
    if (depth > maxIncludeDepth || results_.size() > maxIncludes) {
      return keep("", fmt::format("#include nesting is limited to {} levels and {} files;",
                                  maxIncludeDepth, maxIncludes));
    }
    const std::string path =
        pathBeside(std::string(includer) == mainText ? mainFile_ : includer, name);
    try {
      return keep(path, readText(path));
    } catch (const Error& error) {
      return keep("", error.cause() + ";");
    }
  }

  void releaseInclude(IncludeResult*) override {}
  bool used() const { return !results_.empty(); }

 private:
  // With no path, glslang takes the text as an error message.
  IncludeResult* keep(const std::string& path, std::string text) {
    const std::string& kept = texts_.emplace_back(std::move(text));
    return &results_.emplace_back(path, kept.data(), kept.size(), nullptr);
  }

  std::string mainFile_;
  std::deque<std::string> texts_;
  std::deque<IncludeResult> results_;
};

// The log's first error. Those with a place read "ERROR: name:line: message".
Error firstError(const ShaderSource& source, const std::string& log) {
  const std::string marker = "ERROR: ";
  const size_t found = log.find(marker);
  std::string message = log.substr(found == std::string::npos ? 0 : found + marker.size());
  message = message.substr(0, message.find('\n'));
  std::string file = source.file;
  int line = source.firstLine;
  for (size_t colon = message.find(':'); colon != std::string::npos;
       colon = message.find(':', colon + 1)) {
    int number = 0;
    const auto [end, status] =
        std::from_chars(message.data() + colon + 1, message.data() + message.size(), number);
    if (status != std::errc() || *end != ':') continue;
    if (message.starts_with(mainText)) {
      line += std::clamp(number, 1, 1 << 30) - 1;
    } else {
      file = message.substr(0, colon);
      line = number;
    }
    message = std::string(end + 1);
    break;
  }
  if (message.starts_with(" '' :")) message.erase(0, 5);
  message.erase(0, message.find_first_not_of(' '));
  message.erase(message.find_last_not_of(' ') + 1);
  const bool lacksExtension = message.find("extension not supported") != std::string::npos;
  return Error(lacksExtension ? Error::Kind::unsupported : Error::Kind::invalid,
               fmt::format("shader '{}': {}", source.name, message), file, line);
}

constexpr auto vulkanRules = EShMessages(EShMsgSpvRules | EShMsgVulkanRules);

// Returns whether the text included a file.
bool parse(glslang::TShader& shader, const ShaderSource& source, uint32_t version) {
  const char* text = source.text.data();
  const int length = int(source.text.size());
  shader.setStringsWithLengthsAndNames(&text, &length, &mainText, 1);
  if (source.text.find("include") != std::string::npos) {
    shader.setPreamble("#extension GL_GOOGLE_include_directive : enable\n");
  }
  shader.setEntryPoint(source.entryPoint.c_str());
  shader.setSourceEntryPoint("main");
  shader.setEnvInput(glslang::EShSourceGlsl, shader.getStage(), glslang::EShClientVulkan, 100);
  shader.setEnvClient(glslang::EShClientVulkan, vulkanFor(version));
  shader.setEnvTarget(glslang::EShTargetSpv, glslang::EShTargetLanguageVersion(version));
  Includer includer(source.file);
  if (!shader.parse(GetDefaultResources(), defaultGlslVersion, false, vulkanRules, includer)) {
    throw firstError(source, shader.getInfoLog());
  }
  return includer.used();
}

}  // namespace

Translation translateGlsl(std::span<const ShaderSource> sources, uint32_t version, bool withLines) {
  static std::once_flag initialized;
  std::call_once(initialized, glslang::InitializeProcess);

  const EShLanguage language = languageOf(sources[0].stage);
  Translation translation;
  std::deque<glslang::TShader> shaders;
  glslang::TProgram program;
  for (const ShaderSource& source : sources) {
    translation.readsOtherFiles |= parse(shaders.emplace_back(language), source, version);
    program.addShader(&shaders.back());
  }
  if (!program.link(vulkanRules)) throw firstError(sources[0], program.getInfoLog());

  glslang::SpvOptions options;
  options.disableOptimizer = true;
  options.generateDebugInfo = withLines;
  spv::SpvBuildLogger logger;
  glslang::GlslangToSpv(*program.getIntermediate(language), translation.spirv, &logger, &options);
  return translation;
}

}  // namespace refrast
