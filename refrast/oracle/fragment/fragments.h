// The fragments that may fall on one pixel, each shaded at most once and only if it is asked for.
#pragma once

#include <bitset>

#include "refrast/oracle/attachment/framebuffer.h"
#include "refrast/oracle/fragment/color_output.h"
#include "refrast/oracle/fragment/shading.h"
#include "refrast/oracle/raster/coverage.h"

namespace refrast::oracle {

// Whether the draw's fragment shader, or its alpha, may take samples away.
inline bool mayLoseSamples(const Draw& draw) {
  return draw.linkage->fragmentProgram->kills || draw.linkage->sampleMask != unwritten ||
         draw.state->alphaToCoverageEnable;
}
// Whether the depth test needs no shader, and a fragment that fails it counts for nothing.
inline bool failsWithoutTrace(const Draw& draw) {
  return draw.testsDepth() && draw.linkage->fragDepth == unwritten && !draw.writesStencil() &&
         !draw.state->alphaToCoverageEnable;
}

struct Fragment {
  const Shape* shape = nullptr;
  uint32_t possible = 0, certain = 0;  // Samples.
  uint32_t firstSample = 0;            // Into the arrays of Fragments that go by sample.
  // Its bit in Possibility::kept, when alpha to coverage limits how many samples it keeps.
  uint16_t alphaBit = 0;
};

// What a fragment shader gave.
class Shaded {
 public:
  Shaded(const Shape& shape, Truth discarded, const ValueSet* outputs)
      : discarded(discarded), shape_(shape), outputs_(outputs) {}

  // Null when the shader has no such output.
  const ValueSet* output(Output index) const {
    return index == unwritten ? nullptr : outputs_ + index;
  }
  // Location 0's alpha, before alpha to one. Empty when that output is an integer or is absent.
  std::optional<ValueSet> coverageAlpha() const;
  SourceColor color(const ColorOutput& output) const;

  const Truth discarded;

 private:
  ValueSet alphaOf(const Linkage::ColorOutputs& color, bool first) const;

  const Shape& shape_;
  const ValueSet* outputs_;
};

// The samples that one line or point covers and misses, of those where it may do either.
struct CoverChoice {
  uint32_t index = 0, edge = 0;  // As in Shape.
  uint32_t covers = 0, misses = 0;
};

// Narrows a pixel's replay to some of the ways that a device may go.
struct Choices {
  bool atCenter = false;       // See Invocation::atCenter.
  bool anyAnisotropy = false;  // See SampleRequest.
  std::span<const CoverChoice> chosen = {};
  Truth othersCover = Truth::maybe;

  // For a shape with a coverKey.
  Truth covers(const Shape& shape, uint32_t sample) const;
  bool areNone() const {
    return !atCenter && !anyAnisotropy && chosen.empty() && othersCover == Truth::maybe;
  }
};

// A bit for each pixel of an area within a tile, row by row.
using TilePixels = std::bitset<256>;

class Fragments {
 public:
  // Sets up these primitives for some pixels of a layer.
  void load(const Framebuffer& framebuffer, std::span<const uint32_t> primitives, const Rect& area,
            uint32_t layer, const Waiver& waiver);
  // Says that these pixels will be sought in order, which then takes less time.
  void expect(const Rect& area, const TilePixels& pixels, bool colors);
  // Finds the fragments of a pixel of that area.
  void seek(int32_t x, int32_t y, const Choices& choices);

  const Framebuffer& framebuffer() const { return *framebuffer_; }
  int32_t x() const { return x_; }
  int32_t y() const { return y_; }
  const Choices& choices() const { return choices_; }
  const Shapes& shapes() const { return shapes_; }
  std::span<const Fragment> list() const { return sought_; }
  const Coverage& coverage(const Fragment& fragment, uint32_t sample) const {
    return coverages_[fragment.firstSample + sample];
  }
  // In framebuffer coordinates.
  Box samplePoint(uint32_t sample) const;
  Box pixel() const { return {x_ + 0.5, y_ + 0.5, 0.5, 0.5}; }
  TexelCodes initial(uint32_t slot, uint32_t sample) const {
    return framebuffer_->surfaces[slot].initial(x_, y_, layer_, sample);
  }
  TexelCodes filled(const Fill& fill) const {
    return framebuffer_->surfaces[fill.slot].filled(fill, x_, y_, layer_);
  }

  // Valid until the next call.
  Shaded shade(const Fragment& fragment, uint32_t sample);
  // Runs the shader again, and leaves its inputs and outputs in the result.
  FragmentShading& inspect(const Fragment& fragment, uint32_t sample);

 private:
  struct Run {
    Truth discarded = Truth::no;
    bool queued = false;
    uint32_t firstOutput = noId;
  };
  // How far the guess for a pixel has come.
  struct Guess {
    int32_t x, y;
    uint32_t next, end;      // In list_, as is the next.
    uint32_t opaque = noId;  // Needs shading unless a later fragment hides it.
    std::optional<double> depth = {};
  };
  struct Queued {
    Invocation invocation;
    uint32_t run;
  };

  bool trim(Shape& shape, const Rect& area);
  void forget();
  void findFragments();
  void addFragment(const Shape& shape);
  void keep(const FragmentShading& shading, Truth discarded, Run& run);
  Invocation invocation(const Fragment& fragment, uint32_t sample) const;

  // In foresight.cpp.
  void foresee(size_t first);
  bool guessOn(Guess& guess);
  void shadeQueued();

  const Framebuffer* framebuffer_ = nullptr;
  uint32_t layer_ = 0;
  int32_t x_ = 0, y_ = 0;
  Choices choices_;
  std::array<Box, limits::samples> locations_;
  Shapes shapes_;
  struct Span {
    int32_t x0, x1;
    const Shape* shape;
  };
  std::vector<Span> row_;
  int32_t rowY_ = -1;

  // These hold the fragments of the foreseen pixels first, and then those of any other.
  std::vector<Fragment> list_;
  std::span<const Fragment> sought_;
  uint32_t alphaBits_ = 0;
  std::vector<Coverage> coverages_;
  std::vector<Run> runs_;
  std::vector<ValueSet> outputs_;
  FragmentShading shading_;

  Rect area_;  // Of the next two.
  TilePixels expected_, isForeseen_;
  bool expectsColors_ = false;
  std::array<std::pair<uint32_t, uint32_t>, TilePixels().size()> foreseen_;  // Parts of list_.
  size_t keptFragments_ = 0, keptSamples_ = 0;
  std::vector<Guess> guesses_;
  std::vector<Queued> queue_;
  std::deque<FragmentShading> lanes_;
};

}  // namespace refrast::oracle
