// Vulkan spec, fragops: one thread's work on the fragments of a draw, a sample at a time.
#pragma once

#include "refrast/model/focus.h"
#include "refrast/model/invocations.h"
#include "refrast/model/target.h"

namespace refrast::model {

// By index in Framebuffer::targets.
using Targets = std::array<std::optional<Target>, Framebuffer::targetCount>;

// Threads take turns at bands of rows.
struct Bands {
  int32_t own = 0, count = 1;
};

class FragmentStage {
 public:
  FragmentStage(const Choices& choices, const DrawState& state, const Targets& targets,
                Executor& executor);

  // `focus` may be null. Throws Error.
  void draw(std::span<const Figure> figures, Bands bands, const Focus* focus);

 private:
  void addQuad(const Figure& figure, Pixel corner, const Rect& pixels);
  void testEarly(Invocation& lane) const;
  void shadeLanes();
  void finish(uint32_t index) const;
  uint32_t shaderCoverage(uint32_t index) const;
  uint32_t test(const Invocation& lane, const uint32_t* replacedDepth) const;
  bool testSample(const Figure& figure, const SampleAddress& at, double depth) const;
  void count(uint32_t samples) const;
  Texel output(const FragmentInterface::Color& outputs, bool integer, uint32_t index) const;

  const Choices& choices_;
  const DrawState& state_;
  const GraphicsState& graphics_;
  const FragmentRules& rules_;
  const FragmentInterface& interface_;
  const Targets& targets_;
  Executor& executor_;
  SampleGrid grid_;
  Invocations invocations_;
  bool shades_, testsEarly_, countsEarly_, masksEarly_;
};

}  // namespace refrast::model
