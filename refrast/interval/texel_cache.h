// What TextureSet::read gives, as ColorBoxes. Neighbouring pixels read the same texels many times,
// so each thread keeps the ones that it has read lately. Not for integer formats.
#pragma once

#include <cfloat>

#include "refrast/interval/color_box.h"
#include "refrast/interval/texture_set.h"

namespace refrast {

// Filtering adds and subtracts texels, which must not overflow.
inline constexpr float largestFiltered = FLT_MAX / 4;

// From (x0, y0) to (x1, y1), both included, inside one level and layer of a view.
struct TexelRect {
  int32_t level, layer, x0, y0, x1, y1;
};

// Each is false when a texel has no bound or is above largestFiltered.
// Writes the texels row by row.
bool readBoxes(const TextureSet& texture, const TexelRect& rect, ColorBox* out);
// Adds them to `hull`.
bool addBoxes(const TextureSet& texture, const TexelRect& rect, ColorBox& hull);
// Adds every texel of a level, in all the layers of the view.
bool addLevel(const TextureSet& texture, int32_t level, ColorBox& hull);

}  // namespace refrast
