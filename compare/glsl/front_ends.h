// What compileShader needs from glslang and SPIRV-Tools.
#pragma once

#include <optional>
#include <span>

#include "compare/glsl/compiler.h"
#include "refrast/error.h"

namespace refrast {

struct Translation {
  std::vector<uint32_t> spirv;
  bool readsOtherFiles = false;
};

// Both throw Error with the line in the user's file.
Translation translateGlsl(std::span<const ShaderSource> sources, uint32_t version,
                          bool withLines = false);
Translation translateAssembly(const ShaderSource& source, uint32_t version);

// The version in a disassembler's header comment, or 0.
uint32_t commentedVersion(const std::string& assembly);

struct SpirvFault {
  size_t instruction = 0;  // From 1; 0 when the fault is not in one instruction.
  std::string message;
};

// What makes the module invalid in its own version, under the most lenient block layout.
std::optional<SpirvFault> findFault(const std::vector<uint32_t>& spirv);

// For each instruction of the assembly, its line, from 1.
std::vector<uint32_t> instructionLines(const std::string& assembly);

// The fault as an Error at the line of assembly that holds its instruction.
Error assemblyError(const ShaderSource& source, const SpirvFault& fault);

}  // namespace refrast
