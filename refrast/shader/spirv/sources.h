// Where a module's instructions come from, for messages.
#pragma once

#include "refrast/shader/spirv/module.h"

namespace refrast::spirv {

// An instruction that computes a value or accesses memory.
struct Source {
  size_t position = 0;  // In Module::instructions.
  std::string name;     // As "OpFDiv", or "Sqrt" for one of GLSL.std.450.
  std::string file;     // From OpLine or DebugLine, as the line is.
  uint32_t line = 0;    // 0 when the module does not say.
};

// In the module's order. The first entry stands for no instruction.
std::vector<Source> listSources(const Module& module);

// The module with its own OpLines replaced by one before each source, whose line is the source's
// index. Unlike a result id, that survives inlining. `words` are the module's.
std::vector<uint32_t> numberSources(std::span<const uint32_t> words, const Module& module,
                                    std::span<const Source> sources);

// As "OpFDiv %57", or "OpFDiv at light.frag:12".
std::string describe(const Module& module, const Source& source);

// Gives the line of Shader::source for each source of Shader::spirv, or nothing.
using LineFinder = std::vector<uint32_t> (*)(const Shader& shader);
// This library has no compiler, so whatever compiles shaders says how to find their lines.
void setLineFinder(LineFinder finder);
std::vector<uint32_t> findLines(const Shader& shader);

}  // namespace refrast::spirv
