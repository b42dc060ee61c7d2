// Vulkan spec, framebuffer: blending, the logic operation and the write mask, for one sample.
#pragma once

#include "refrast/fragment/color_output.h"
#include "refrast/model/target.h"

namespace refrast::model {

void writeColor(const Choices& choices, const ColorOutput& output, const Target& target,
                const SampleAddress& at, const Texel& source, const Texel& source1);

}  // namespace refrast::model
