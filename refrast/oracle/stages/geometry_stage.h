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
  // `like` has the members that all the primitives share.
  void emit(const Emission& emission, const Primitive& like);

  Primitives& sink_;
  StageLink link_;
  ShaderRunner runner_;
  Topology topology_;
  uint32_t invocations_ = 1;
};

}  // namespace refrast::oracle
