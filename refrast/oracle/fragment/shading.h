// Vulkan spec, fragops-shader: a fragment shader's inputs, and its run over intervals.
#pragma once

#include "refrast/oracle/raster/interpolation.h"

namespace refrast::oracle {

enum class ShadingRate { pixel, some, sample };

// Vulkan spec, primsrast-sampleshading.
ShadingRate shadingRate(const Draw& draw);
// The same, without what only may turn sample shading on.
ShadingRate requiredShadingRate(const Draw& draw);
// Whether a device may draw the shape as several triangles, each with fragments of its own.
bool mayBeDivided(const Shape& shape);

struct Invocation {
  const Shape* shape = nullptr;
  int32_t x = 0, y = 0;
  uint32_t sample = 0;                 // Counts only at ShadingRate::sample.
  uint32_t possible = 1, certain = 1;  // The samples that the shape may and must cover.
  // Takes undecorated inputs at the pixel's centre, which is one of the legal choices.
  bool atCenter = false;
  bool anyAnisotropy = false;  // See SampleRequest.
};

class FragmentShading final : FragmentSource {
 public:
  // Forgets what it knew about the shapes before.
  void reset(const Shapes& shapes);

  // Takes its shapes from the other from now on.
  void shareShapes(const FragmentShading& other) { varyings_ = other.varyings_; }

  // Says whether the fragment is discarded. The shape's draw needs a fragment shader.
  Truth run(const Invocation& invocation);
  // The same in two steps, for several fragments of one draw.
  void prepare(const Invocation& invocation);
  static void runTogether(std::span<FragmentShading* const> prepared);
  Truth discarded() const { return runner_.discarded(); }
  // Of the last run.
  std::span<const ValueSet> inputs() { return runner_.inputs(); }
  std::span<const ValueSet> outputs() const { return runner_.outputs(); }

  // As for a ShaderRunner, before the first run.
  void recordStores(const Ledger& ledger) { ledger_ = &ledger; }
  void takeEffects(Effects& effects) { runner_.takeEffects(effects); }

 private:
  // Where in its pixel an input is taken.
  struct Site {
    Box at;
    bool covered = true;
  };

  // Of the shapes that have been shaded.
  struct Varyings {
    const Shape* shapes = nullptr;
    std::vector<uint32_t> firsts;  // For each shape, or noId.
    std::vector<Varying> all;      // For each of their inputs.
  };

  QuadSlope slope(uint32_t input) override;
  ValueSet neighbour(uint32_t input, uint32_t pixel) override;
  ValueSet interpolateAt(ir::Op op, uint32_t input, uint32_t pixel, const ValueSet& a,
                         const ValueSet& b) override;
  bool allowsAnyAnisotropy() const override { return invocation_.anyAnisotropy; }

  void findVaryings();
  const Varying& own(uint32_t input) const { return varyings_->all[firstVarying_ + input]; }
  const ir::Slot& slot(uint32_t input) const;
  uint32_t ownPixel() const { return (invocation_.x & 1) + 2 * (invocation_.y & 1); }
  Box inPixel(const Box& offset, uint32_t pixel) const;
  Site site(InterpolationLocation location, uint32_t pixel) const;
  Site fragCoordSite(uint32_t pixel) const;
  const Interpolator& ownInterpolator(const ir::Slot& slot);

  ValueSet inputValue(uint32_t input, uint32_t pixel);
  ValueSet flatValue(uint32_t input) const;
  ValueSet interpolated(uint32_t input, const Interpolator& interpolator, bool centroid) const;
  ValueSet builtIn(uint32_t input, uint32_t pixel) const;
  ValueSet fragCoord(uint32_t component, uint32_t pixel) const;
  ValueSet pointCoord(uint32_t component, uint32_t pixel) const;
  ValueSet sampleMask() const;
  bool movesWithinQuad() const;
  QuadSlope builtInSlope(const ir::Slot& slot) const;

  ShaderRunner runner_;
  const Ledger* ledger_ = nullptr;
  const Draw* bound_ = nullptr;
  std::shared_ptr<Varyings> varyings_ = std::make_shared<Varyings>();

  Invocation invocation_;
  ShadingRate rate_ = ShadingRate::pixel;  // As FragCoord and SampleMask show it.
  uint32_t firstVarying_ = 0;
  // By InterpolationLocation, and then perspective or not.
  std::array<std::optional<Interpolator>, 6> interpolators_;
};

}  // namespace refrast::oracle
