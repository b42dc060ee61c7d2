// Texels of any format on one scale, on which 1/255 is about as visible as in an 8-bit picture.
#pragma once

#include <array>

#include "refrast/oracle/draw/code_ranges.h"

namespace refrast::oracle {

// Normalized components go by their codes, from 0 to 1, and integers count in 255ths. Floats keep
// their value up to 1, and grow with its logarithm from there. Absent components are 0.
using Levels = std::array<float, 4>;

// Nearer than this to what the models give, no value is unusual.
inline constexpr float usualMargin = 8.5f / 255;

Levels levelsOf(const FormatInfo& format, const uint8_t* bytes);
// The nearest codes, for a format that has codes.
TexelCodes codesOfLevels(const FormatInfo& format, const Levels& levels);
float distanceBetween(const Levels& a, const Levels& b);
// The most by which two values of these codes differ. Infinite if one may be anything.
float widthOf(const FormatInfo& format, const TexelCodes& codes);

// The texel with an error of 16/255 in all but alpha: upward, where there is room.
using TexelBytes = std::array<uint8_t, maxTexelBytes>;
TexelBytes withError(const FormatInfo& format, const uint8_t* bytes);

}  // namespace refrast::oracle
