#include "refrast/render.h"

#include "refrast/renderer/renderer.h"

namespace refrast {

Frame render(const Scene& scene, const RenderOptions& options) {
  Renderer renderer(scene, options);
  renderer.renderFrame();
  return renderer.takeFrame();
}

}  // namespace refrast
