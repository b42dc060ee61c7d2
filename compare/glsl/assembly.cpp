// SPIR-V text and validity, through SPIRV-Tools.
#include <algorithm>
#include <cctype>
#include <spirv-tools/libspirv.hpp>
#include <spirv-tools/optimizer.hpp>

#include "compare/glsl/front_ends.h"
#include "refrast/base/fail.h"

namespace refrast {
namespace {

constexpr spv_target_env newestEnvironment = SPV_ENV_UNIVERSAL_1_6;

spv_target_env environmentOf(uint32_t version) {
  switch (version) {
    case spirvVersion(1, 0): return SPV_ENV_UNIVERSAL_1_0;
    case spirvVersion(1, 1): return SPV_ENV_UNIVERSAL_1_1;
    case spirvVersion(1, 2): return SPV_ENV_UNIVERSAL_1_2;
    case spirvVersion(1, 3): return SPV_ENV_UNIVERSAL_1_3;
    case spirvVersion(1, 4): return SPV_ENV_UNIVERSAL_1_4;
    case spirvVersion(1, 5): return SPV_ENV_UNIVERSAL_1_5;
    default: return newestEnvironment;
  }
}

// SPIRV-Tools, keeping the first error that it reports.
struct Tools : spvtools::SpirvTools {
  explicit Tools(spv_target_env environment) : SpirvTools(environment) {
    SetMessageConsumer(
        [this](spv_message_level_t level, const char*, const spv_position_t& at, const char* text) {
          if (level > SPV_MSG_ERROR || !message.empty()) return;
          message = text;
          message.erase(message.find_last_not_of(" \n") + 1);
          position = at;
        });
  }

  std::string message;
  spv_position_t position = {};
};

Error errorAt(const ShaderSource& source, int line, const std::string& message) {
  return Error(Error::Kind::invalid, fmt::format("shader '{}': {}", source.name, message),
               source.file, source.firstLine + line);
}

}  // namespace

Translation translateAssembly(const ShaderSource& source, uint32_t version) {
  Tools tools(environmentOf(version));
  Translation translation;
  if (!tools.Assemble(source.text, &translation.spirv,
                      SPV_TEXT_TO_BINARY_OPTION_PRESERVE_NUMERIC_IDS)) {
    throw errorAt(source, int(tools.position.line), tools.message);
  }
  return translation;
}

uint32_t commentedVersion(const std::string& assembly) {
  const std::string comment = "; Version: 1.";
  const size_t found = assembly.find(comment);
  if (found == std::string::npos) return 0;
  const char minor = assembly[found + comment.size()];
  return minor >= '0' && minor <= '6' ? spirvVersion(1, minor - '0') : 0;
}

std::optional<SpirvFault> findFault(const std::vector<uint32_t>& spirv) {
  Tools tools(environmentOf(spirv[1]));
  spvtools::ValidatorOptions options;
  options.SetSkipBlockLayout(true);
  if (tools.Validate(spirv.data(), spirv.size(), options)) return std::nullopt;
  return SpirvFault{tools.position.index, tools.message};
}

// Each instruction has one word that starts with "Op" and a capital, outside comments and strings.
std::vector<uint32_t> instructionLines(const std::string& assembly) {
  const char* text = assembly.data();
  std::vector<uint32_t> lines;
  size_t counted = 0;
  for (size_t i = 0; i < assembly.size(); ++i) {
    if (text[i] == ';') {
      i = std::min(assembly.find('\n', i), assembly.size());
    } else if (text[i] == '"') {
      for (++i; i < assembly.size() && text[i] != '"'; ++i) i += text[i] == '\\';
    } else if (assembly.compare(i, 2, "Op") == 0 && std::isupper(uint8_t(text[i + 2])) &&
               (i == 0 || std::isspace(uint8_t(text[i - 1])))) {
      const auto breaks = uint32_t(std::count(text + counted, text + i, '\n'));
      lines.push_back((lines.empty() ? 1 : lines.back()) + breaks);
      counted = i;
    }
  }
  return lines;
}

Error assemblyError(const ShaderSource& source, const SpirvFault& fault) {
  const std::vector<uint32_t> lines = instructionLines(source.text);
  const bool known = fault.instruction >= 1 && fault.instruction <= lines.size();
  return errorAt(source, known ? int(lines[fault.instruction - 1]) - 1 : 0, fault.message);
}

void optimizeShader(Shader& shader, const std::vector<std::string>& flags) {
  spvtools::Optimizer optimizer(environmentOf(shader.spirv.at(1)));
  std::string message;
  optimizer.SetMessageConsumer([&](spv_message_level_t, const char*, const spv_position_t&,
                                   const char* text) { message = text; });
  std::vector<uint32_t> optimized;
  if (!optimizer.RegisterPassesFromFlags(flags) ||
      !optimizer.Run(shader.spirv.data(), shader.spirv.size(), &optimized)) {
    failInvalid("optimizing shader '{}': {}", shader.name, message);
  }
  shader.spirv = std::move(optimized);
  shader.language = Shader::Language::binary;
  shader.source.clear();
}

std::string disassemble(const std::vector<uint32_t>& spirv) {
  Tools tools(newestEnvironment);
  std::string text;
  if (!tools.Disassemble(spirv, &text, SPV_BINARY_TO_TEXT_OPTION_INDENT)) {
    failInvalid("not valid SPIR-V: {}", tools.message);
  }
  return text;
}

}  // namespace refrast
