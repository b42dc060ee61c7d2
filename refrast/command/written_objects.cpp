#include "refrast/command/written_objects.h"

#include "refrast/command/step_uses.h"

namespace refrast {

WrittenObjects writtenObjects(const Scene& scene) {
  WrittenObjects written{std::vector<bool>(scene.images.size()),
                         std::vector<bool>(scene.buffers.size())};
  forEachStep(scene, [&](const StepUses& uses) {
    for (const auto& [object, levels] : uses.written) {
      if (object.image < written.images.size()) written.images[object.image] = true;
      if (object.buffer < written.buffers.size()) written.buffers[object.buffer] = true;
    }
  });
  return written;
}

}  // namespace refrast
