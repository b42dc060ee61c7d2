// Vulkan spec, fragops-dbt and fragops-depth.
#pragma once

#include "refrast/oracle/raster/raster_primitive.h"

namespace refrast::oracle {

// z with its bias, for a point of `at`. Empty when it has no bound.
Interval interpolateDepth(const Shape& shape, const Box& at, bool covered);

// The viewport's depth range, in order.
Interval depthRange(const Shape& shape);

// A sample's depth as it reaches the comparison.
struct FragmentDepth {
  Codes codes;
  const Cause* otherwise = nullptr;  // When it is set, the depth may also be anything.
  // The shape whose plane and bias alone made it, if any.
  const Shape* source = nullptr;
  bool mayBeClamped = false;
};

// `replaced` is the shader's FragDepth, or null. Needs a depth attachment.
FragmentDepth fragmentDepth(const Shape& shape, const Box& sample, const ValueSet* replaced);

Truth testDepth(VkCompareOp op, const FragmentDepth& fragment, const FragmentDepth& stored);
Truth testDepthBounds(const Draw& draw, const Codes& stored);

}  // namespace refrast::oracle
