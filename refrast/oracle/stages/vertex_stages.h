// The stages before clipping, over intervals.
#pragma once

#include "refrast/assembly/draw_parameters.h"
#include "refrast/command/command_state.h"
#include "refrast/oracle/draw/draw.h"

namespace refrast::oracle {

// The most vertices that the oracle keeps of one draw.
inline constexpr uint64_t maxDrawVertices = 1 << 23;

// What those stages read. Bindings are null for a stage that the pipeline lacks.
struct StageInputs {
  const Memory& memory;
  const VertexBuffers& vertexBuffers;
  const cmd::BindIndexBuffer& indexBuffer;
  const IntervalBindings *vertex, *control, *evaluation, *geometry;
};

// Collects a draw's vertices and primitives.
class Primitives {
 public:
  explicit Primitives(Draw& draw);

  Draw& draw() { return draw_; }
  std::vector<Primitive>& primitives() { return primitives_; }

  // Fills in `draw`, `number`, `group` and `role`.
  void add(Primitive primitive);
  void addUnknown(const Cause& cause) { add({.kind = Primitive::Kind::anywhere, .cause = &cause}); }
  // The primitives between these calls have no order among them. The first returns their group.
  uint32_t beginGroup(Primitive::Role role = Primitive::Role::own) {
    role_ = role;
    return group_ = static_cast<uint32_t>(primitives_.size());
  }
  void endGroup() {
    role_ = Primitive::Role::own;
    group_ = noId;
  }

 private:
  Draw& draw_;
  std::vector<Primitive> primitives_;
  uint32_t group_ = noId;
  Primitive::Role role_ = Primitive::Role::own;
};

// The vertices of one primitive or patch, on their way into a later stage.
struct StagePrimitive {
  const Vertices& vertices;
  std::span<const uint32_t> indices;
  uint32_t id = 0;
  bool mayRotate = false;  // The device may start at another vertex.
};

// Where each input of a stage comes from among the outputs of the one before.
class StageLink {
 public:
  StageLink(const ir::Program& from, const ir::Program& to);

  // Fills the inputs that are read from vertices, PrimitiveId and PatchVertices.
  void fill(const StagePrimitive& primitive, std::span<ValueSet> inputs) const;
  void set(SpvBuiltIn builtIn, uint32_t component, const ValueSet& value,
           std::span<ValueSet> inputs) const;

 private:
  const ir::Program& to_;
  std::vector<Output> sources_;
};

// Runs every stage for one draw, or one record of an indirect draw.
void runVertexStages(const StageInputs& inputs, const DrawParameters& parameters, Primitives& sink);

// Runs the vertex shader for its stores, once for each vertex that the draw names. `shaded` is told
// how often primitives use the vertex, and whether a device must run it. Each instance's primitives
// follow. Returns a cause when the vertices are not known.
const Cause* walkVertices(
    const StageInputs& inputs, const Draw& draw, const DrawParameters& parameters,
    const Ledger& ledger,
    const std::function<void(ShaderRunner& runner, uint32_t uses, bool needed)>& shaded,
    const std::function<void(const StagePrimitive&)>& assembled);

// Gives each line its stipple counter, and keeps only the last of the primitives that may be
// anywhere, which hides what the others did.
void finishPrimitives(Primitives& sink);

}  // namespace refrast::oracle
