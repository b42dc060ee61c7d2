// Vulkan spec, shaders-interpolation-decorations and primsrast-sampleshading: which samples each
// invocation of a fragment shader has, and what it reads.
#pragma once

#include <bit>

#include "refrast/model/sample_grid.h"

namespace refrast::model {

struct Invocation {
  const Figure* figure;
  Pixel pixel;
  uint32_t group;    // The samples that it stands for.
  uint32_t covered;  // Those of them that the figure covers. None for a helper.
  uint32_t live;     // Those that are left.

  uint32_t sample() const { return std::countr_zero(group); }
};

class Invocations : public StageCallbacks {
 public:
  Invocations(const Choices& choices, const FixedState& fixed, const SampleGrid& grid);

  // The samples of each invocation of a pixel.
  std::span<const uint32_t> groups() const { return groups_; }

  // The executor must be bound to the draw's shader. Throws Error.
  void fillInputs(const Executor& executor) const;
  void interpolate(const InterpolateAt& request, uint32_t* results) override;

  std::vector<Invocation> lanes;

 private:
  Position centroidOf(const Invocation& lane) const;
  Position inputPosition(const Invocation& lane, InterpolationLocation declared) const;
  Position fragCoordOf(const Invocation& lane) const;
  uint32_t builtIn(const Invocation& lane, const ir::Slot& slot) const;
  uint32_t varying(const Invocation& lane, uint32_t input, const FigureData& data) const;

  const Choices& choices_;
  const FragmentRules& rules_;
  const FragmentInterface& interface_;
  const SampleGrid& grid_;
  std::vector<uint32_t> groups_;
  bool bySample_ = false;        // FragCoord is at a sample.
  bool inputsAtSample_ = false;  // So are inputs that do not ask for it.
};

}  // namespace refrast::model
