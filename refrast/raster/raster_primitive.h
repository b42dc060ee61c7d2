// What the geometry stages hand to the rasterizer. Offsets count words in the vertex Arena.
#pragma once

#include <array>
#include <cstdint>

#include "refrast/assembly/primitives.h"
#include "refrast/raster/grid.h"

namespace refrast {

// The first four words of a vertex after the viewport transformation. Its varyings follow.
struct WindowVertex {
  static constexpr int outcodeBits = 8;

  int32_t xAndOutcode, yFixed;  // Subpixels; x is shifted up to make room for its Outcode.
  float z, oneOverW;

  int32_t x() const { return xAndOutcode >> outcodeBits; }
  int32_t y() const { return yFixed; }
  uint32_t outcode() const { return xAndOutcode & ((1 << outcodeBits) - 1); }
};

// Values that are constant over a primitive. Primitives share one where they can.
struct alignas(16) PrimitiveInfo {
  uint32_t id = 0, layer = 0, viewportIndex = 0;
  float depthBias = 0;
  float stippleStart = 0;               // The stipple counter at a line's first vertex.
  std::array<float, 2> snapError = {};  // A point's exact centre less the snapped one, in pixels.
};

// A triangle starts with its provoking vertex. A line is {a, b, provoking}, and a point is
// {centre, centre, provoking}.
struct BinnedPrimitive {
  static constexpr uint32_t backFacing = 1;

  std::array<uint32_t, 3> vertices;
  uint32_t info;  // The offset of its PrimitiveInfo, plus backFacing.
};

enum class Shape : uint8_t { triangle, rectangularLine, bresenhamLine, point };

// The state that decides which samples a primitive covers.
struct RasterRules {
  Shape shape = Shape::triangle;
  uint32_t samples = 1;
  uint32_t sampleMask = 1;  // Has no bit beyond the samples.
  float lineWidth = 1;      // A whole number for Bresenham lines.
  bool stippled = false;
  uint32_t stippleFactor = 1, stipplePattern = 0;
  bool biased = false;
  bool exactPointCentres = false;                 // PrimitiveInfo::snapError is filled in.
  uint32_t pointSizeWord = VertexLayout::absent;  // In a vertex.

  // Bresenham lines are sampled at pixel centres, and then cover whole pixels.
  uint32_t coverageSamples() const { return shape == Shape::bresenhamLine ? 1 : samples; }
  uint32_t edges() const { return shape == Shape::triangle ? 3 : 4; }
  uint32_t provokingVertex() const { return shape == Shape::triangle ? 0 : 2; }
};

}  // namespace refrast
