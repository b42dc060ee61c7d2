#pragma once

#include <vulkan/vulkan_core.h>

namespace refrast {

// In the order of LikenessExpectation::Metric.
inline constexpr const char* metricNames[] = {"equal", "rmse", "histogramEmd"};

// Whether the rectangle has pixels, and all of them within the extent.
bool holdsRect(const VkExtent3D& extent, const VkRect2D& rect);

}  // namespace refrast
