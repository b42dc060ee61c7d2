#pragma once

#include <cstdint>
#include <span>

namespace refrast {

// From the pixel's upper left corner, in sixteenths of a pixel.
struct SampleLocation {
  uint8_t x, y;
};

// Vulkan spec, standard-sample-locations, by sample index. Empty unless `samples` is 1, 2, 4, 8
// or 16.
std::span<const SampleLocation> standardSampleLocations(uint32_t samples);

}  // namespace refrast
