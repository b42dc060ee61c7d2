// Expectations with the tolerances that each tool applies.
#pragma once

#include "compare/script/data_type.h"

namespace refrast::script {

// In units of the pixel's value, where 1 is a full UNORM component.
constexpr double pixelTolerance(Tool tool) { return tool == Tool::amber ? 0.002 : 0.01; }

// Up to four tolerances, each absolute or, with "%", relative. One stands for all components.
std::vector<Tolerance> readTolerances(Tokens& tokens);

ImageExpectation pixelExpectation(uint32_t x, uint32_t y, VkExtent2D extent,
                                  std::vector<double> color,
                                  const std::vector<Tolerance>& tolerances, Tool tool);

// Gives each value the tolerance of its component. With none, values must be equal.
void setTolerances(BufferExpectation& expectation, const DataType& type,
                   const std::vector<Tolerance>& tolerances, Tool tool);

}  // namespace refrast::script
