// Fills a fragment shader's inputs for a batch, and answers its InterpolateAt instructions.
#pragma once

#include "refrast/fragment/fragment_state.h"
#include "refrast/fragment/interpolation.h"

namespace refrast {

class FragmentInputs : public StageCallbacks {
 public:
  FragmentInputs(const FragmentBatch& batch, const TileView& view, const Interpolant* interpolants)
      : batch_(batch), view_(view), interpolants_(interpolants) {}

  // The executor must be bound to the rules' shader.
  void bind(const FragmentRules& rules, const Executor& executor);
  bool isBoundTo(const FragmentRules& rules) const { return rules_ == &rules; }
  void fill();

  void interpolate(const InterpolateAt& request, uint32_t* results) override;

 private:
  // An input that is not interpolated.
  struct PlainInput {
    const ir::Slot* slot;
    uint32_t word;
    uint32_t* row;
  };

  void bindInput(const ir::Slot& slot, uint32_t word, uint32_t* row);
  InterpolationLocation locationOf(InterpolationLocation declared) const;
  void fillPlain(const PlainInput& input) const;
  uint32_t primitiveValue(const PlainInput& input, const Interpolant& primitive) const;
  uint32_t sampleValue(const ir::Slot& slot, uint32_t lane) const;
  template <class Offset>
  void setOffsets(InterpolationJob& job, Offset offsetOfLane);
  std::array<float, 2> centroid(uint32_t lane) const;
  std::array<float, 2> samplePosition(uint32_t sample) const;

  const FragmentBatch& batch_;
  const TileView& view_;
  const Interpolant* interpolants_;
  const FragmentRules* rules_ = nullptr;
  std::vector<PlainInput> plain_;
  // By InterpolationLocation.
  std::array<std::vector<VaryingGroup>, 3> varyings_;
  std::array<InterpolationJob, 3> jobs_;
  std::array<bool, 3> jobUsed_ = {};
  std::array<uint32_t, batchLanes> offsetX_, offsetY_;
};

}  // namespace refrast
