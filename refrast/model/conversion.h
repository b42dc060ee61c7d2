// Vulkan spec, fundamentals-fpfixedconv and fundamentals-fp-conversion: either neighbour will do.
// Results are floats that the format holds exactly, so the reference's codec can store them.
#pragma once

#include "refrast/format/codec.h"
#include "refrast/model/choices.h"

namespace refrast::model {

// With the component's precision, but not cut to its range.
float toPrecision(const Choices& choices, const Component& component, float value, double dither);

// Cut to the component's range, but with any precision.
float toRange(const Choices& choices, const Component& component, float value);

// Both, for a whole texel. Integers stay as they are.
Texel toFormat(const Choices& choices, const FormatInfo& format, const Texel& texel,
               double dither = noDither);

// With the precision of a UNORM number of so many bits.
float toUnorm(float value, uint32_t bits, Rounding rounding, double dither = noDither);

}  // namespace refrast::model
