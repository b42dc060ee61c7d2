// What a device's frame tells of the contents of images and buffers between a scene's steps.
#pragma once

#include <functional>
#include <memory>

#include "refrast/command/checkpoints.h"

namespace refrast {

// What the device had in one object at a checkpoint. A buffer has the colour aspect.
struct Observation {
  // Texels of one plane that are not to be relied on.
  struct Doubts {
    VkImageAspectFlagBits aspect = VK_IMAGE_ASPECT_COLOR_BIT;
    uint32_t level = 0, layer = 0, width = 0;
    std::vector<bool> texels;
  };

  Checkpoint point;
  bool isSnapshot = false;  // Else `data` is the frame's result, which this step wrote last.
  std::shared_ptr<const ImageData> data;
  // The parts of `data` that later steps read. These levels may be more than the step wrote.
  VkImageAspectFlags aspects = 0;
  uint32_t levels = 0;
  std::vector<Doubts> doubts = {};
};

// In the order of their steps.
using Evidence = std::vector<Observation>;

// Stands for the end of the scene, where an index into Evidence is asked for.
inline constexpr size_t atEnd = ~size_t{0};

// Borrows from the frame, whose sizes must be right. It passes over a checkpoint that
// `takes` refuses. Throws Error for a snapshot at a step that does not write its object.
Evidence evidenceOf(const Scene& scene, const Frame& device,
                    const std::function<bool(const Checkpoint&)>& takes = {});

// The same, but free of the frame.
Evidence withOwnData(Evidence evidence);

bool isSameEvidence(const Evidence& a, const Evidence& b);

}  // namespace refrast
