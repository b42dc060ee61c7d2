// Between an image's texels and pictures. A picture holds mip level 0, with layers or slices one
// below the other. Stored values pass unchanged, scaled to the picture's range: sRGB is not
// decoded.
#pragma once

#include "compare/files/png.h"

namespace refrast {

// 8 bits for components of up to 8 bits, else 16. One component makes grey; signed normalized
// values map -1 to 0; floats and integers are clamped.
Picture pictureFromTexels(const Bytes& texels, const Image& image, VkImageAspectFlags aspect);

// The texels of level 0. Throws Error when the sizes differ.
Bytes texelsFromPicture(const Picture& picture, const Image& image, VkImageAspectFlags aspect);

// Whether a picture like this one can hold every value of the format exactly.
bool holdsExactly(const Picture& picture, VkFormat format, VkImageAspectFlags aspect);

}  // namespace refrast
