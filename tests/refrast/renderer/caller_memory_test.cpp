// The renderer as a driver would use it: the caller keeps the memory and the pipelines.
#include <gmock/gmock.h>

#include "refrast/error.h"
#include "refrast/format/image_layout.h"
#include "refrast/renderer/renderer.h"
#include "tests/support/drawing.h"

namespace refrast {
namespace {

TEST(CallerMemory, ReplacesTheScenesContentsAndShaders) {
  test::Drawing drawing({4, 4, VK_FORMAT_R8G8B8A8_UNORM});
  drawing.draw(drawing.everything({1, 0, 0.2f, 1}));
  Scene& scene = drawing.scene;
  Frame frame = initialFrame(scene);
  const LinkedPipelines pipelines = linkPipelines(scene);
  for (Buffer& buffer : scene.buffers) buffer.contents.clear();
  scene.shaders.clear();

  Renderer renderer;
  const auto firstPixel = [&] {
    renderer.run(scene, pipelines, MemoryTable(scene, frame));
    return Bytes(frame.images[0].texels.begin(), frame.images[0].texels.begin() + 4);
  };
  EXPECT_EQ(firstPixel(), (Bytes{255, 0, 51, 255}));
  frame.buffers[0] = bytesOf(drawing.everything({0, 1, 0, 0.4f}));
  EXPECT_EQ(firstPixel(), (Bytes{0, 255, 0, 102}));
}

TEST(CallerMemory, MayAliasAndIsNotWrittenWhereItIsReadOnly) {
  Scene scene = {.images = {{.format = VK_FORMAT_R8_UINT, .extent = {2, 1, 1}}}, .buffers = {{}}};
  const cmd::ClearImage clear = {
      0, {.color = {.uint32 = {7}}}, {{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}}};
  scene.passes.push_back(
      {.kind = PassKind::outside, .commands = {clear, cmd::CopyBuffer{0, 0, {{1, 3, 1}}}}});
  Bytes bytes(4);
  MemoryTable memory;
  memory.buffers = {{scene.buffers.data(), MemoryRange::writable(bytes)}};
  memory.images = {{scene.images.data(), MemoryRange::readOnly(bytes).part(0, 2)}};
  EXPECT_THROW(Renderer().run(scene, {}, memory), Error);
  memory.images[0].texels = MemoryRange::writable(bytes).part(0, 1);
  EXPECT_THROW(Renderer().run(scene, {}, memory), Error);
  EXPECT_EQ(bytes, Bytes(4));
  memory.images[0].texels = MemoryRange::writable(bytes).part(0, 2);
  Renderer().run(scene, {}, memory);
  EXPECT_EQ(bytes, (Bytes{7, 7, 0, 7}));
}

}  // namespace
}  // namespace refrast
