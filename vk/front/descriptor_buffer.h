// Reads descriptors from a set or from a descriptor buffer. A buffer holds a driver's own bytes,
// so they are looked up among those that vkGetDescriptorEXT gave.
#pragma once

#include "vk/front/tracked_device.h"

namespace refrast::front {

// What a descriptor buffer held when the host read it.
struct DescriptorBytes {
  BoundBuffer place;
  Bytes bytes;
};

// Those of a binding's first `count` elements that were written. Adds to `read` what it took from
// a buffer. Throws Error when that cannot be read or understood.
std::map<uint32_t, TrackedDescriptor> descriptorsAt(const TrackedDevice& device,
                                                    const BoundSet& bound, uint32_t binding,
                                                    uint32_t count,
                                                    std::vector<DescriptorBytes>& read);

}  // namespace refrast::front
