// Vulkan spec, textures-normalized-operations: where one invocation samples, and at which LOD.
#pragma once

#include <optional>

#include "refrast/model/choices.h"
#include "refrast/sampling/image_ops.h"

namespace refrast::model {

using Coordinates = std::array<double, 3>;

struct Lookup {
  Coordinates point = {};  // s, t, r: projected, and on a cube's face. None is NaN.
  int32_t layer = 0;       // In the view, with a cube's face added.
  float dref = 0;
  double unclampedLod = 0, lod = 0, level = 0;  // The spec's lambda', lambda and d_l.
  int taps = 1;                                 // Of anisotropic filtering.
  Coordinates tapStep = {};
  // In place of taps: the derivatives along x and y, for an elliptical filter.
  std::optional<std::array<Coordinates, 2>> ellipse = {};
};

// Sets the members up to `dref`, which is all that a gather needs.
Lookup placeLookup(const Choices& choices, const Texture& texture, const ImageOperands& operands,
                   size_t lane);

Lookup placeLookupWithLod(const Choices& choices, const Texture& texture, const Sampler& sampler,
                          const ImageOperands& operands, size_t lane);

}  // namespace refrast::model
