#include "tests/trace/workarounds.h"

#include <cstring>

namespace refrast::trace {

std::function<bool(Scene&)> eachDraw(std::function<bool(Draw&)> edit) {
  return [edit = std::move(edit)](Scene& scene) { return editDraws(scene, edit); };
}

bool bringInFront(Draw& draw) {
  bool changed = false;
  for (Color& position : draw.positions) {
    if (position[3] >= 0) continue;
    for (float& each : position) each = -each;
    changed = true;
  }
  return changed;
}

bool dropPerspective(Draw& draw) {
  const auto sameW = [&](const Color& each) { return each[3] == draw.positions[0][3]; };
  if (std::all_of(draw.positions.begin(), draw.positions.end(), sameW)) return false;
  for (Color& position : draw.positions) {
    for (float& each : position) each /= position[3];
  }
  return true;
}

bool levelDepth(Draw& draw) {
  bool changed = false;
  for (Color& position : draw.positions) changed |= change(position[2], 0.375f * position[3]);
  return changed;
}

bool dropIntegerAlphaToCoverage(Draw& draw) {
  return !draw.says(" vec4 result0") && change(draw.state.alphaToCoverageEnable, false);
}

bool useFrontStencilForBoth(Draw& draw) {
  GraphicsState& state = draw.state;
  if (!state.stencilTestEnable || std::memcmp(&state.front, &state.back, sizeof state.front) == 0)
    return false;
  state.back = state.front;
  return true;
}

bool replaceFormat(Scene& scene, VkFormat from, VkFormat to) {
  bool changed = false;
  for (Image& image : scene.images) changed |= image.format == from && change(image.format, to);
  return changed;
}

}  // namespace refrast::trace
