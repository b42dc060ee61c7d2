#include "refrast/state/bound_resources.h"

#include <algorithm>

#include "refrast/base/fail.h"

namespace refrast {

BufferRange rangeWithin(Id buffer, VkDeviceSize total, VkDeviceSize offset, VkDeviceSize size) {
  offset = std::min(offset, total);
  return {buffer, offset, std::min(size, total - offset)};
}

VkDeviceSize bufferSize(const Scene& scene, Id buffer) {
  if (buffer >= scene.buffers.size()) failInvalid("the command names no buffer of the scene");
  return scene.buffers[buffer].contents.size();
}

BufferRange descriptorRange(const Scene& scene, const cmd::BindDescriptor& descriptor) {
  return rangeWithin(descriptor.buffer, bufferSize(scene, descriptor.buffer),
                     descriptor.offset + descriptor.dynamicOffset, descriptor.range);
}

}  // namespace refrast
