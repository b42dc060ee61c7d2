// Vulkan spec, shaders-tessellation-control and shaders-tessellation-evaluation.
#pragma once

#include <optional>

#include "refrast/stages/stage_interface.h"
#include "refrast/stages/tessellator.h"

namespace refrast {

// From the execution modes of either shader. Throws Error when neither gives a domain.
TessellationMode tessellationMode(const Reflection& control, const Reflection& evaluation,
                                  VkTessellationDomainOrigin origin);

// One thread's scratch memory.
class TessellationShading {
 public:
  using Tessellate =
      std::function<TessellatedPatch(const TessellationMode&, const TessellationLevels&)>;

  explicit TessellationShading(Tessellate tessellator = tessellate)
      : tessellate_(std::move(tessellator)) {}

  void bind(const Bindings& control, const Bindings& evaluation,
            const PushConstantBlock& pushConstants, VkTessellationDomainOrigin origin);

  // A primitive's id is that of its patch, and its first vertex provokes. Throws Error.
  void run(const PrimitiveList& patches, const VertexLayout& layout, const PrimitiveSink& sink);

 private:
  void matchInterfaces();
  void runControl(const PrimitiveList& patches, size_t first, uint32_t count);
  const TessellatedPatch& tessellatePatch(const uint32_t* controlOutputs);
  void addPatch(const uint32_t* controlOutputs, uint32_t id);
  void evaluateQueued();
  void flush(const PrimitiveSink& sink);

  Tessellate tessellate_;
  const Bindings *controlBindings_ = nullptr, *evaluationBindings_ = nullptr;
  Executor control_, evaluation_;
  TessellationMode mode_;

  // The control shader's output for each evaluation input and each level, for this pair.
  std::array<std::shared_ptr<const Executable>, 2> matched_;
  std::vector<uint32_t> sources_;
  std::array<uint32_t, 6> levelSources_ = {};

  // Neighbouring patches often have the same levels.
  std::optional<TessellationLevels> lastLevels_;
  TessellatedPatch lastPatch_;

  std::vector<uint32_t> inputWords_, outputWords_;
  PrimitiveList output_;
  uint32_t queued_ = 0;  // Lanes of the evaluation shader that are filled but have not run.
};

}  // namespace refrast
