// Small scenes in a form that is easy to make at random and to plant a fault in.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "refrast/state/pipeline_state.h"

namespace refrast::test {

struct SketchVertex {
  std::array<float, 4> position, color;
};

struct SketchDraw {
  GraphicsState state;
  std::vector<SketchVertex> vertices;
};

// Images 0, 1 and so on are the colour result, then depth and stencil if there is a format.
struct Sketch {
  static constexpr uint32_t size = 48;

  VkFormat colorFormat = VK_FORMAT_R8G8B8A8_UNORM, depthFormat = VK_FORMAT_UNDEFINED;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  VkAttachmentLoadOp loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
  std::array<float, 4> clearColor = {0.2f, 0.4f, 0.6f, 0.8f};
  float clearDepth = 1;
  uint32_t clearStencil = 0;

  // GLSL statements. Both stages have `tint`; the fragment shader writes `result` and may read
  // `map`.
  std::string vertexCode, fragmentCode = "result = tint;", qualifier;
  VkSamplerCreateInfo sampler = Sampler().info;
  std::vector<SketchDraw> draws;
  // Draws all this into a texture, and then samples that with this GLSL expression of `uv`.
  std::string postProcess;

  Scene build() const;
};

// A vertex at framebuffer coordinates.
SketchVertex vertexAt(double x, double y, std::array<float, 4> color = {1, 1, 1, 1},
                      float z = 0.5f);
// Two triangles from corner to corner.
SketchDraw rectangle(double x0, double y0, double x1, double y1, std::array<float, 4> color,
                     float z = 0.5f);

// clang-format off
enum class Family {
  cull, flat, depth, clamp, bias, decal, stencil, blend, logicOp, srgb, lines, wideLines, bresenham,
  stipple, points, wireframe, multisample, alphaToCoverage, texture, clip, clipDistance, viewport,
  mesh, discard, floatTarget, twoPasses
};
// clang-format on
inline constexpr int familyCount = static_cast<int>(Family::twoPasses) + 1;

// Stays clear of the known faults of the two CPU drivers.
Sketch randomSketch(Family family, uint32_t seed);

}  // namespace refrast::test
