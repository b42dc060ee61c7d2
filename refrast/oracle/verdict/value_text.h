// The oracle's values and places, as text.
#pragma once

#include <string>

#include "refrast/oracle/draw/code_ranges.h"
#include "refrast/oracle/fragment/stencil_set.h"

namespace refrast::oracle {

// "0.25" or "0.2499..0.2501", with the digits that tell the ends apart.
std::string describe(Interval range);
std::string describe(const ValueSet& value, bool isFloat = true);
// A colour as "(12..13, 255, 0, 255)/255" where the format is fixed-point.
std::string describe(const FormatInfo& format, const TexelCodes& codes);
std::string describe(const StencilSet& values);

// "draw 2 (pipeline sky, line 40)", "pass 1 (line 12)", or empty.
std::string describe(const Scene& scene, const CommandPlace& place);
// "color", "depth (stencil)", "map (level 1, layer 2)".
std::string describe(const Scene& scene, const Plane& plane);

// The fewest significant digits, from 4 on, at which two numbers that differ look different.
int digitsToTell(double a, double b);

}  // namespace refrast::oracle
