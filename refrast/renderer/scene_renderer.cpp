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

Frame render(const Scene& scene, const RenderOptions& options) {
  SceneRenderer renderer(scene, options);
  renderer.renderFrame();
  return renderer.takeFrame();
}

}  // namespace refrast
