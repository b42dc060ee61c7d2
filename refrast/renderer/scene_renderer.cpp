#include "refrast/renderer/scene_renderer.h"

#include <utility>

namespace refrast {
namespace {

const Scene& validated(const Scene& scene) {
  validate(scene);
  return scene;
}

}  // namespace

SceneRenderer::SceneRenderer(const Scene& scene, const RenderOptions& options,
                             std::unique_ptr<Hardware> model)
    : scene_(validated(scene)),
      renderer_(options, std::move(model)),
      pipelines_(renderer_.link(scene)),
      memory_(scene) {}

FrameStatistics SceneRenderer::renderFrame() {
  if (std::exchange(hasRendered_, true)) memory_.restore();
  return renderer_.run(scene_, pipelines_, memory_.table());
}

Frame SceneRenderer::renderWithSnapshots() {
  if (std::exchange(hasRendered_, true)) memory_.restore();
  const MemoryTable& table = memory_.table();
  const auto copy = [](const MemoryRange& range) {
    return Bytes(range.bytes().begin(), range.bytes().end());
  };
  std::vector<Frame::Snapshot> snapshots = wantedSnapshots(scene_);
  auto next = snapshots.begin();
  const auto take = [&](const Step& step) {
    for (; next != snapshots.end() && Step{next->pass, next->command} == step; ++next) {
      next->data = next->image == noId ? ImageData{copy(table.buffers[next->buffer].range)}
                                       : ImageData{copy(table.images[next->image].texels),
                                                   copy(table.images[next->image].stencil)};
    }
  };
  renderer_.run(scene_, pipelines_, table, {.after = take});
  Frame frame = takeFrame();
  frame.snapshots = std::move(snapshots);
  return frame;
}

Frame render(const Scene& scene, const RenderOptions& options) {
  SceneRenderer renderer(scene, options);
  renderer.renderFrame();
  return renderer.takeFrame();
}

}  // namespace refrast
