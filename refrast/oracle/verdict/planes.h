// The planes of images, in a frame that is to be judged.
#pragma once

#include "refrast/format/format.h"
#include "refrast/oracle.h"

namespace refrast::oracle {

// Every plane of an image.
std::vector<Plane> planesOf(const Scene& scene, Id image);

// Throws Error when an entry of the frame has the wrong size.
void checkFrame(const Scene& scene, const Frame& frame);

// Whether two texels hold the same components.
bool isSameTexel(const FormatInfo& format, const uint8_t* a, const uint8_t* b);

}  // namespace refrast::oracle
