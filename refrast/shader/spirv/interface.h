// Vulkan spec, interfaces-iointerfaces-locations: where the parts of an input or output lie.
#pragma once

#include "refrast/shader/spirv/usage.h"

namespace refrast::spirv {

// A scalar or a vector; or the part of a 64-bit vector that lies in one location.
struct InterfacePart : InterfaceVariable {
  SpvBuiltIn builtIn = noBuiltIn;  // If so, `component` counts scalars from its start.
  bool invariant = false;
};

struct Interface {
  Id variable = 0;
  bool output = false;
  uint32_t vertexCount = 0;          // 0 unless it is a per-vertex array.
  std::vector<InterfacePart> parts;  // Of one vertex, in the order of the type's scalars.
};

std::vector<Interface> interfaces(const Module& module, const Instruction& entryPoint,
                                  const Usage& usage);

}  // namespace refrast::spirv
