#pragma once

#include <cstdint>
#include <span>

namespace refrast {

using ByteSpan = std::span<const uint8_t>;

}  // namespace refrast
