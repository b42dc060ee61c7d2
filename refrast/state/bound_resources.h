// What commands bind for a draw or a dispatch.
#pragma once

#include <array>
#include <compare>
#include <map>

#include "refrast/base/limits.h"
#include "refrast/scene.h"

namespace refrast {

struct BufferRange {
  Id buffer = noId;
  VkDeviceSize offset = 0, size = 0;  // Never VK_WHOLE_SIZE.
};

struct DescriptorSlot {
  uint32_t set = 0, binding = 0, arrayElement = 0;

  auto operator<=>(const DescriptorSlot&) const = default;
};

using Descriptors = std::map<DescriptorSlot, cmd::BindDescriptor>;
using VertexBuffers = std::array<BufferRange, limits::vertexBindings>;
using PushConstantBlock = std::array<uint8_t, limits::pushConstantBytes>;

// `offset` and `size`, cut to a buffer of `total` bytes.
BufferRange rangeWithin(Id buffer, VkDeviceSize total, VkDeviceSize offset, VkDeviceSize size);

// Throws Error when the scene has no such buffer.
VkDeviceSize bufferSize(const Scene& scene, Id buffer);

// The bytes that a buffer descriptor reaches, with its dynamic offset added.
BufferRange descriptorRange(const Scene& scene, const cmd::BindDescriptor& descriptor);

}  // namespace refrast
