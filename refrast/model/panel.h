// A few models that stand for all those that have one device's limits.
#pragma once

#include <array>

#include "refrast/model/choices.h"
#include "refrast/profile.h"

namespace refrast::model {

inline constexpr size_t panelSize = 6;

// Among them they take every option that a seed may pick, but for those that the profile rules out
// and for rounding to UNORM other than to nearest.
std::array<Choices, panelSize> panelFor(const DeviceProfile& profile);

}  // namespace refrast::model
