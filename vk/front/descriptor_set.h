// The program's descriptor sets, as its updates leave them.
#pragma once

#include <map>
#include <optional>

#include "vk/front/objects.h"

namespace refrast::front {

struct TrackedSetLayout : Tracked {
  struct Binding {
    VkDescriptorType type = VK_DESCRIPTOR_TYPE_MAX_ENUM;
    uint32_t count = 0;  // Bytes, for an inline uniform block.
    uint32_t firstDynamicOffset = 0;
    std::vector<SamplerPtr> immutableSamplers;
    VkDeviceSize offset = 0;  // In a descriptor buffer.
    bool isLoose = false;     // It may be left unwritten, or be updated while it is bound.
  };

  std::map<uint32_t, Binding> bindings;
  uint32_t dynamicOffsets = 0;
};
using SetLayoutPtr = std::shared_ptr<TrackedSetLayout>;

struct TrackedPipelineLayout : Tracked {
  std::vector<SetLayoutPtr> sets;
};

// With no object it is a null descriptor.
struct TrackedDescriptor {
  BufferPtr buffer;
  VkDeviceSize offset = 0, range = 0;
  VkFormat format = VK_FORMAT_UNDEFINED;
  ViewPtr view;
  SamplerPtr sampler;
  uint8_t inlineByte = 0;  // Each element of an inline uniform block is one byte.

  // An array may hold descriptors of destroyed objects, as long as no invocation reads them.
  bool isStale() const {
    return (buffer && !buffer->alive) ||
           (view && (!view->alive || (view->image && !view->image->alive)));
  }
};

struct TrackedSet : Tracked {
  using Slot = std::pair<uint32_t, uint32_t>;  // Binding and array element.

  SetLayoutPtr layout;
  std::map<Slot, TrackedDescriptor> descriptors;

  // Vulkan spec, descriptorsets-updates-consecutive: an update runs on into the next bindings.
  std::vector<Slot> consecutive(Slot first, uint32_t count) const;
};
using SetPtr = std::shared_ptr<TrackedSet>;

struct BoundSet {
  SetPtr set;
  std::vector<uint32_t> dynamicOffsets;
  std::optional<BoundBuffer> inBuffer;  // With a descriptor buffer, `set` gives only the layout.

  // 0 for a descriptor that is not dynamic.
  uint32_t dynamicOffset(const TrackedSetLayout::Binding& binding, uint32_t element) const;
};

struct TrackedDescriptorPool : Tracked {
  std::set<VkDescriptorSet> sets;
};

struct TrackedTemplate : Tracked {
  std::vector<VkDescriptorUpdateTemplateEntry> entries;
  VkPipelineBindPoint bindPoint = VK_PIPELINE_BIND_POINT_GRAPHICS;
};

}  // namespace refrast::front
