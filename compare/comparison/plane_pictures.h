// Pictures to look at, as against pictures that hold the values.
#pragma once

#include "compare/comparison/comparison.h"
#include "compare/files/png.h"

namespace refrast {

// Opaque 8-bit pictures of the same plane in several frames. Depth, stencil and integers are
// stretched over the range that they have in all of them.
std::vector<Picture> viewPictures(const std::vector<PlaneTexels>& planes);

// What a map of verdicts shows for a pixel, from best to worst.
enum class Mark : uint8_t { identical, allowed, undefined, unusual, violation };

Mark markOf(const PlaneVerdicts& verdicts, size_t pixel);

// The final picture; then the first level and layer of each image, and any other plane that is not
// identical.
std::vector<const PlaneVerdicts*> planesToShow(const Comparison& comparison);

// For each plane to show, a PNG of reference | device | difference.
void writeComparisonPictures(const Comparison& comparison, const std::string& folder);

}  // namespace refrast
