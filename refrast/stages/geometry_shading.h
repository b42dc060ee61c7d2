// Vulkan spec, geometry.
#pragma once

#include "refrast/assembly/input_assembly.h"
#include "refrast/stages/stage_interface.h"

namespace refrast {

// One thread's scratch memory. Each lane is one invocation for one input primitive.
class GeometryShading : private StageCallbacks {
 public:
  // `layout` is that of the vertices that it emits. Throws Error.
  void bind(const Bindings& bindings, const PushConstantBlock& pushConstants,
            VkProvokingVertexModeEXT provokingMode, const VertexLayout& layout);

  // Throws Error.
  void run(const PrimitiveList& input, const PrimitiveSink& sink);

 private:
  void fillInputs(const PrimitiveList& input, uint64_t firstInvocation);
  void emitVertex(const uint32_t* mask, std::span<const uint32_t* const> outputs) override;
  void endPrimitive(const uint32_t* mask) override;
  void assembleStrip(uint32_t firstVertex, uint32_t vertexCount, uint32_t id);
  void assembleLane(uint32_t lane, uint32_t firstVertex, uint32_t id);

  const Bindings* bindings_ = nullptr;
  Executor executor_;
  Topology topology_;
  VkProvokingVertexModeEXT provokingMode_ = {};
  uint32_t invocations_ = 1, maxVertices_ = 0;
  std::vector<uint32_t> inputWords_, outputWords_;

  // Of the lanes that are running. Each has room for maxVertices_ in output_ and endsStrip_.
  uint32_t laneCount_ = 0;
  std::array<uint32_t, batchLanes> emitted_ = {};
  std::vector<uint8_t> endsStrip_;
  PrimitiveList output_;
};

}  // namespace refrast
