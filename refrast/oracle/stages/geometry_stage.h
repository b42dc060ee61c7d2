// Vulkan spec, geometry.
#pragma once

#include "refrast/assembly/input_assembly.h"
#include "refrast/oracle/stages/vertex_stages.h"

namespace refrast::oracle {

// What a geometry shader makes of a mesh's vertices, if it keeps the mesh: the first triangle that
// it emits for each has vertices whose positions depend only on the ones that they came from.
struct KeptMesh {
  bool holds = true;
  std::map<uint32_t, std::vector<ValueSet>> vertices;  // By the input vertex.
};

class GeometryStage {
 public:
  GeometryStage(const StageInputs& inputs, Primitives& sink);

  void run(const StagePrimitive& primitive);

  KeptMesh* mesh = nullptr;  // When it is set, each run adds to it.

 private:
  const Emission& invoke(const StagePrimitive& primitive, uint32_t invocation);
  void runRotated(const StagePrimitive& primitive, uint32_t invocation);
  void follow(const StagePrimitive& primitive, const Emission& emission) const;
  // `like` has the members that all the primitives share.
  void emit(const Emission& emission, const Primitive& like);

  Primitives& sink_;
  StageLink link_;
  ShaderRunner runner_;
  Topology topology_;
  uint32_t invocations_ = 1;
};

}  // namespace refrast::oracle
