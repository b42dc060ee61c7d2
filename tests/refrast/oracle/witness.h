// Ways to show, without the oracle, that a frame is legal.
#pragma once

#include <optional>

#include "refrast/model/model.h"
#include "tests/refrast/oracle/sketch.h"

namespace refrast::test {

// Texels of single-sample images that differ.
size_t countDifferences(const Scene& scene, const Frame& a, const Frame& b);

// The name of a model that gives exactly this frame. The search starts at `device` and changes one
// choice at a time; with `keepsProfile`, only those that leave its limits and properties alone.
std::optional<std::string> findWitness(const Scene& scene, const Frame& frame,
                                       const model::Model& device, bool keepsProfile);

// Whether `frame`, which the device gave for the lines of `moved`, is those of `asked` in their own
// flat colours, each within the rules of primsrast-lines-bresenham.
bool obeysBresenhamRules(const Sketch& asked, const Sketch& moved, const Frame& frame,
                         const model::Model& device);

}  // namespace refrast::test
