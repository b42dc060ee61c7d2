// Vulkan spec, framebuffer: blending, logic ops and write masks.
#pragma once

#include "refrast/oracle/draw/draw.h"

namespace refrast::oracle {

// How a draw writes the attachment of `format` at `location`. Its write mask may be empty.
ColorOutput colorOutput(const Draw& draw, uint32_t location, const FormatInfo& format);

// A fragment's outputs for one attachment.
struct SourceColor {
  TexelSet first, second;
};

// The factors of one blend, for explanations.
struct BlendFactors {
  std::array<Interval, 4> source, destination;
};

// Changes `color` from what the attachment may hold before to what it may hold afterwards.
void writeColor(const ColorOutput& output, const SourceColor& source, TexelCodes& color,
                BlendFactors* factors = nullptr);

}  // namespace refrast::oracle
