// Vulkan spec, primsrast-multisampling: where a pixel's samples are, and which a figure covers.
#pragma once

#include "refrast/draw/draw_state.h"
#include "refrast/model/figure.h"

namespace refrast::model {

struct Pixel {
  int32_t x, y;

  Position centre() const { return {x + 0.5, y + 0.5}; }
};

class SampleGrid {
 public:
  SampleGrid(const Choices& choices, const FixedState& fixed);

  uint32_t samples() const { return rules_.samples; }
  uint32_t allSamples() const { return (1u << samples()) - 1; }
  // A sample that does not exist is at the centre.
  Position position(Pixel pixel, uint32_t sample) const;
  // Where the figure's data for a sample is taken.
  Position dataPosition(const Figure& figure, Pixel pixel, uint32_t sample) const {
    return figure.steps && choices_.bresenhamAtCentres ? pixel.centre() : position(pixel, sample);
  }
  // A bit for each sample, before the sample mask test.
  uint32_t coverage(const Figure& figure, Pixel pixel) const;

 private:
  bool stippleDraws(const Figure& figure, double steps) const;
  bool isInsideDistances(const Figure& figure, const Position& at) const;

  const Choices& choices_;
  const RasterRules& rules_;
  const VertexLayout& layout_;
};

}  // namespace refrast::model
