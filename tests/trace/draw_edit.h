// Changes single draws of a generated scene, whose shaders are GLSL and whose binding 0 holds the
// clip positions of one draw.
#pragma once

#include <functional>
#include <map>
#include <string_view>
#include <utility>

#include "refrast/assembly/input_assembly.h"
#include "refrast/command/command_state.h"
#include "refrast/format/codec.h"

namespace refrast::trace {

struct Draw {
  Draw(Scene& scene, const Pass& pass, const Command& command, CommandState& bound);

  // Whether one of its shaders holds this text.
  bool says(std::string_view text) const;
  // In all of its shaders. False when none holds the text.
  bool replace(std::string_view text, std::string_view with);
  // Drops each line of its shaders that holds the text. False when there is none.
  bool dropLines(std::string_view text);
  // False when the state is static already.
  bool makeStatic(VkDynamicState which);

  bool isMultisampled() const { return state.rasterizationSamples > 1; }
  // These three go by the primitives that reach the rasterizer, before the polygon mode.
  bool hasTriangles() const;
  bool hasLines() const;
  bool hasPoints() const { return !hasTriangles() && !hasLines(); }
  // Triangles in a polygon mode other than FILL.
  bool hasOutlines() const { return hasTriangles() && state.polygonMode != VK_POLYGON_MODE_FILL; }
  bool rasterizesLines() const;
  bool rasterizesPoints() const;
  // Null when it has no such attachment, or samples nothing.
  const FormatInfo* depthFormat() const;
  const FormatInfo* stencilFormat() const;
  Sampler* sampler() const;
  Image* texture() const;

  Scene& scene;
  const Pass& pass;
  const Command& command;
  CommandState& bound;

  // What may be changed, besides the scene's resources.
  GraphicsState state;  // With the dynamic values in place.
  std::vector<VkDynamicState> dynamicStates;
  std::map<VkShaderStageFlagBits, std::string> glsl;
  std::span<Color> positions;
};

// `edit` says whether it has changed the draw, and the result whether it has changed any.
bool editDraws(Scene& scene, const std::function<bool(Draw&)>& edit);

// Gives each command of one type to `edit`, which says whether it has changed it.
template <class T, class Edit>
bool editCommands(Scene& scene, const Edit& edit) {
  bool changed = false;
  for (Pass& pass : scene.passes) {
    for (Command& command : pass.commands) {
      if (!command.as<T>()) continue;
      T copy = *command.as<T>();
      if (!edit(copy)) continue;
      command = copy;
      changed = true;
    }
  }
  return changed;
}

// False when it has that value already.
template <class T>
bool change(T& member, const std::type_identity_t<T>& value) {
  return std::exchange(member, value) != value;
}

}  // namespace refrast::trace
