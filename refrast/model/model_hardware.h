// Runs a frame's commands with a model's choices. It draws each primitive at once, in plain scalar
// code, so that no choice costs the reference anything.
#pragma once

#include <map>

#include "refrast/model/fragment_stage.h"
#include "refrast/model/model_texture_unit.h"
#include "refrast/model/primitive_source.h"
#include "refrast/renderer/hardware.h"
#include "refrast/shader/spirv/cache.h"

namespace refrast::model {

// For a few pixels, making native code and sampling for every vertex would take most of the time.
// So shaders are then interpreted, and those before rasterization sample as the reference does.
enum class Extent { wholeFrames, fewPixels };

class ModelHardware : public Hardware {
 public:
  // `threads` is at least 1, and has no effect on the result.
  ModelHardware(const Choices& choices, int threads, Extent extent = Extent::wholeFrames);

  std::shared_ptr<const Executable> compile(const Scene& scene,
                                            const ShaderStage& stage) const override;
  void beginPass(const Pass& pass, const Framebuffer& framebuffer) override;
  void draw(DrawPiece draw) override;
  void clear(uint32_t target, const Attachment& attachment, const VkClearValue& value,
             const VkClearRect& rect, const MemoryTable& memory) override;
  void endPass() override;
  bool transfer(const Command& command, const MemoryTable& memory) override;

  // When it is set, other pixels of the attachments may hold anything. Quads must be even.
  const Focus* focus = nullptr;

 private:
  void drawFigures(const DrawState& state, std::span<const Figure> figures);
  const Attachment& attachmentOf(uint32_t target) const;
  void scramble(uint32_t target) const;

  const Choices choices_;
  const Extent extent_;
  const std::shared_ptr<const ModelTextureUnit> textureUnit_;
  mutable StageCache<Executable> executables_;
  PrimitiveSource primitives_;
  std::vector<Executor> executors_;  // One for each thread's fragment shader.
  const Pass* pass_ = nullptr;
  const Framebuffer* framebuffer_ = nullptr;
  Targets targets_;
  // The finer values of this render pass's attachments, by their bytes.
  std::map<const uint8_t*, std::vector<float>> finer_;
};

}  // namespace refrast::model
