// Small scenes for tests of the renderer, built in code.
#pragma once

#include <string>
#include <vector>

#include "refrast/format/codec.h"
#include "refrast/render.h"
#include "refrast/state/pipeline_state.h"
#include "tests/support/images.h"

namespace refrast::test {

// The vertex shader's inputs `position` and `value`.
struct DrawnVertex {
  Color position, value;
};

struct DrawingFormat {
  uint32_t width = 8, height = 8;
  VkFormat color = VK_FORMAT_R32G32B32A32_SFLOAT, depthStencil = VK_FORMAT_UNDEFINED;
  uint32_t samples = 1;
};

// One pass, which clears colour and stencil to 0 and depth to 1.
class Drawing {
 public:
  explicit Drawing(const DrawingFormat& format = {});

  // Each draw takes these as they stand.
  GraphicsState state;
  std::string qualifier;  // Of the varying `v`, which starts as `value`.
  std::string vertexDeclarations, vertexCode;
  std::string fragmentDeclarations, fragmentCode = "color = v;";

  Scene scene;
  Pass& pass() { return scene.passes[0]; }

  // At a place in the framebuffer, under the default viewport.
  DrawnVertex at(float x, float y, Color value = {1, 1, 1, 1}, float z = 0.5f, float w = 1) const;
  // Two triangles over the whole framebuffer, which face back unless `front`.
  std::vector<DrawnVertex> everything(Color value = {1, 1, 1, 1}, float z = 0.5f,
                                      bool front = false) const;
  // Makes each fragment add its colour.
  void addColors();
  void draw(const std::vector<DrawnVertex>& vertices, uint32_t instances = 1);
  void drawIndexed(const std::vector<DrawnVertex>& vertices, const std::vector<uint32_t>& indices);

  // The functions after it read its result.
  const Frame& render(const RenderOptions& options = {});
  Color color(uint32_t x, uint32_t y, uint32_t sample = 0) const;
  const uint8_t* colorBytes(uint32_t x, uint32_t y, uint32_t sample = 0) const;
  float depth(uint32_t x, uint32_t y, uint32_t sample = 0) const;
  uint32_t depthCode(uint32_t x, uint32_t y) const;
  uint32_t stencil(uint32_t x, uint32_t y, uint32_t sample = 0) const;
  // A string for each row: red as a digit, or '.' where it is 0.
  std::vector<std::string> picture(uint32_t sample = 0) const;

 private:
  void bind(const std::vector<DrawnVertex>& vertices);
  size_t texel(uint32_t x, uint32_t y, uint32_t sample) const;

  DrawingFormat format_;
  Frame frame_;
};

template <class T>
Id addBuffer(Scene& scene, const std::vector<T>& values) {
  scene.buffers.push_back({"buffer" + std::to_string(scene.buffers.size()), bytesOf(values)});
  return static_cast<Id>(scene.buffers.size() - 1);
}

}  // namespace refrast::test
