// What a SPIR-V module declares at its start. This needs no knowledge of its other instructions.
#pragma once

#include <cstdint>
#include <span>

namespace refrast::front {

// Each is false for a module that is malformed, or declares what is not known to be harmless.
bool storesOnlyThroughDescriptors(std::span<const uint32_t> words);
bool ignoresSubgroups(std::span<const uint32_t> words);

}  // namespace refrast::front
