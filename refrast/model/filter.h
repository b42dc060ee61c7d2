// Vulkan spec, textures-texel-filtering and textures-gather, for one lookup. Nothing is swizzled.
#pragma once

#include "refrast/model/lookup.h"

namespace refrast::model {

class Filter {
 public:
  Filter(const Choices& choices, const Texture& texture, const Sampler& sampler,
         const ImageOperands& operands, size_t lane, const Lookup& lookup);

  Texel sample() const;
  // Texel (i0 + x, j0 + y) of the linear filter's footprint in the base level.
  Texel gathered(int32_t x, int32_t y) const;

 private:
  // One axis of a footprint.
  struct Span {
    int32_t first = 0;
    double weight = 0;  // Of the next texel.
  };

  Span span(double coordinate, uint32_t axis, int32_t level, bool linear) const;
  Color sampleLevels(const Coordinates& point) const;
  Color sampleLevel(const Coordinates& point, int32_t level) const;
  Color sampleEllipse(const Coordinates& point, int32_t level) const;
  Color read(int32_t x, int32_t y, int32_t layer, int32_t level) const;
  template <class Second>
  Color mix(Color first, Second second, double weight) const;
  float narrowed(float value) const;

  const Choices& choices_;
  const Texture& texture_;
  const Sampler& sampler_;
  const Lookup& lookup_;
  std::array<int32_t, 3> offset_ = {};
  bool compares_;
  const bool plainBytes_;  // Its texels are read directly, for speed.
};

}  // namespace refrast::model
