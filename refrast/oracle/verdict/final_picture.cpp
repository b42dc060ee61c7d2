#include "refrast/oracle/verdict/final_picture.h"

#include <tuple>

namespace refrast::oracle {
namespace {

// What a capture calls the image that it presents.
constexpr std::string_view presentedName = "swapchain";

// Within a step, the first colour attachment is the picture, and an image that is only stored to
// comes last.
uint32_t locationOf(const Scene& scene, const Checkpoint& point) {
  const std::vector<Attachment>& colors = scene.passes[point.step.pass].colorAttachments;
  const auto found = std::ranges::find_if(colors, [&](const Attachment& each) {
    return each.view.image == point.image || each.resolveView.image == point.image;
  });
  return static_cast<uint32_t>(found - colors.begin());
}

}  // namespace

const Subject* finalPicture(const Scene& scene, const std::vector<Subject>& subjects) {
  const std::vector<Checkpoint> points = checkpoints(scene);
  const auto rankOf = [&](const Plane& plane) {
    const auto last = std::find_if(points.rbegin(), points.rend(), [&](const Checkpoint& each) {
      return each.image == plane.image && (each.levels >> plane.mipLevel & 1) != 0;
    });
    const bool written = last != points.rend();
    return std::tuple(written, scene.images[plane.image].name == presentedName, ~plane.aspect,
                      ~plane.mipLevel, written && !last->isPlain, written ? last->step : Step{0, 0},
                      written ? ~locationOf(scene, *last) : 0, ~plane.arrayLayer);
  };
  const Subject* best = nullptr;
  for (const Subject& each : subjects) {
    if (each.isBuffer() || each.result || !each.isChosen) continue;
    if (!best || rankOf(each.plane) > rankOf(best->plane)) best = &each;
  }
  return best;
}

}  // namespace refrast::oracle
