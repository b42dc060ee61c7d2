// Turns GLSL and SPIR-V assembly into Shaders, and back into assembly. Safe on any thread.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "refrast/resources.h"

namespace refrast {

// A SPIR-V version as a module's header holds it.
constexpr uint32_t spirvVersion(uint32_t major, uint32_t minor) { return major << 16 | minor << 8; }

struct ShaderSource {
  std::string name;
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  Shader::Language language = Shader::Language::glsl;  // Or spirvAsm.
  std::string text;
  std::string file;      // The file that holds the text, for errors and for #include.
  int firstLine = 1;     // The line of that file on which the text starts.
  uint32_t version = 0;  // A spirvVersion. 0 picks the lowest that the shader is valid in.
  std::string entryPoint = "main";  // The name that GLSL's main() is given.
};

// Compiles without optimising. The result keeps its text only when the text, the stage and the
// defaults above make the same SPIR-V again; otherwise its language is `binary`. Throws Error with
// the line in the user's file.
Shader compileShader(const ShaderSource& source);

// Links several GLSL texts into one shader. The first gives the name, stage and version.
Shader linkGlsl(const std::vector<ShaderSource>& sources);

// compileShader for text that is in no file.
Shader compileGlsl(VkShaderStageFlagBits stage, const std::string& text,
                   const std::string& name = "shader");
Shader assembleSpirv(VkShaderStageFlagBits stage, const std::string& text,
                     const std::string& name = "shader");

// Runs the passes that spirv-opt's flags name. Throws Error.
void optimizeShader(Shader& shader, const std::vector<std::string>& flags);

// The words of a SPIR-V file of either byte order. Throws Error when it is not SPIR-V.
std::vector<uint32_t> spirvFromBytes(const Bytes& bytes);

// Assembly whose header comment states the version, which compileShader honours. Throws Error.
std::string disassemble(const std::vector<uint32_t>& spirv);

}  // namespace refrast
