// What a render pass or a command is sure to have written, as far as is known while it is recorded.
// Copying that is safe, since the program has just given it to this queue in a known layout.
#pragma once

#include "vk/front/bound_state.h"
#include "vk/layer/layer.h"

namespace refrast::capture {

struct StepWrites {
  void add(const ImagePtr& image, const VkImageSubresourceRange& range, VkImageLayout layout);

  // The layout of each subresource after the step, and UNDEFINED for those that it leaves alone.
  std::vector<std::pair<ImagePtr, std::vector<VkImageLayout>>> images;
  std::vector<BoundBuffer> buffers;
};

StepWrites writesOfPass(const op::BeginPass& pass, bool hasManyQueues);
// Throws Error for a shader that cannot be read.
StepWrites writesOfDispatch(const BoundState& state);

}  // namespace refrast::capture
