// Vulkan spec, geometry.
#pragma once

#include "refrast/assembly/input_assembly.h"
#include "refrast/oracle/stages/vertex_stages.h"

namespace refrast::oracle {

class GeometryStage {
 public:
  GeometryStage(const StageInputs& inputs, Primitives& sink);

  void run(const StagePrimitive& primitive);

 private:
  const Emission& invoke(const StagePrimitive& primitive, uint32_t invocation);
  void runRotated(const StagePrimitive& primitive, uint32_t invocation);
  void emit(const Emission& emission, uint32_t id, bool anyProvokes);

  Primitives& sink_;
  StageLink link_;
  ShaderRunner runner_;
  Topology topology_;
  uint32_t invocations_ = 1;
};

}  // namespace refrast::oracle
