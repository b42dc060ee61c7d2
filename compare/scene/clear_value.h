// Clear values, whose type follows from the format that they clear.
#pragma once

#include <vulkan/vulkan_core.h>

#include "compare/toml/value.h"

namespace refrast {

// Takes numbers alone or Vulkan's unions in full. One number is the stencil value when `aspects`
// is the stencil bit alone, else the depth.
VkClearValue readClearValue(const TomlValue& value, VkFormat format, VkImageAspectFlags aspects);
TomlValue writeClearValue(const VkClearValue& value, VkFormat format, VkImageAspectFlags aspects);

// A format whose clear values are of the same type as this custom border colour.
VkFormat borderColorFormat(VkBorderColor color);

}  // namespace refrast
