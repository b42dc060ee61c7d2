// The rules of blend.h over rows of floats, for any format.
#pragma once

#include "refrast/fragment/color_output.h"

namespace refrast {

// Blends `count` lanes of the sources, from lane `first` on, into `destination`. Both numbers are
// multiples of blockLanes.
void blendRows(const ColorOutput& output, const ColorSources& sources, uint32_t first,
               uint32_t count, const Channels& destination);

}  // namespace refrast
