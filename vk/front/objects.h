// The program's objects. Recorded commands share them, so they outlive their handles.
#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "refrast/state/pipeline_state.h"

namespace refrast::front {

struct Tracked {
  bool alive = true;
  std::string problem;  // Why a scene cannot hold this object; empty when it can.
};

// Throws Error (unsupported) for an object that is unknown, destroyed or has a problem.
void requireUsable(const Tracked* object, const char* kind);

struct Resource;

struct TrackedMemory : Tracked {
  bool hostVisible = false;
  std::vector<std::weak_ptr<Resource>> resources;
};

// A buffer or an image, with its place in memory.
struct Resource : Tracked {
  bool isImage = false;
  std::shared_ptr<TrackedMemory> memory;
  VkDeviceSize memoryOffset = 0, size = 0;
  std::vector<std::weak_ptr<Resource>> overlapping;

  // The live resources in the same memory, but for buffers that overlap buffers: those are exact.
  std::vector<std::shared_ptr<Resource>> aliases() const;
};

void bindMemory(const std::shared_ptr<Resource>& resource, std::shared_ptr<TrackedMemory> memory,
                VkDeviceSize offset);

struct TrackedBuffer : Resource {
  VkBuffer handle = VK_NULL_HANDLE;
};

struct TrackedImage : Resource {
  VkImage handle = VK_NULL_HANDLE;
  Image description;
  VkImageUsageFlags usage = 0, stencilUsage = 0;
  bool linear = false, inSwapchain = false;
  bool released = false;               // On its way to another queue family.
  std::vector<VkImageLayout> layouts;  // By subresource, after all that was submitted so far.

  // Subresources count layers, then levels, then aspects with stencil last.
  size_t subresourceCount() const;
  std::vector<size_t> subresources(const VkImageSubresourceRange& range) const;
};

using BufferPtr = std::shared_ptr<TrackedBuffer>;
using ImagePtr = std::shared_ptr<TrackedImage>;

struct BoundBuffer {
  BufferPtr buffer;
  VkDeviceSize offset = 0, size = VK_WHOLE_SIZE;

  // The size, cut to the buffer's end.
  VkDeviceSize reach() const {
    return std::min(size, buffer->size - std::min(offset, buffer->size));
  }
};

struct TrackedSwapchain : Tracked {
  VkImageCreateInfo imageInfo = {};
  std::vector<VkImage> images;
};

struct TrackedBufferView : Tracked {
  BufferPtr buffer;
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkDeviceSize offset = 0, range = 0;
};

struct TrackedView : Tracked {
  ImagePtr image;
  ImageView view;  // With no Id.
};
using ViewPtr = std::shared_ptr<TrackedView>;

struct TrackedSampler : Tracked {
  Sampler description;
};
using SamplerPtr = std::shared_ptr<TrackedSampler>;

struct TrackedModule : Tracked {
  std::vector<uint32_t> spirv;
};

struct TrackedPipeline : Tracked {
  PipelineState state;  // Its shader Ids are indices into `modules`.
  std::vector<std::shared_ptr<TrackedModule>> modules;
};
using PipelinePtr = std::shared_ptr<TrackedPipeline>;

// The objects of one kind, by handle.
template <class Handle, class Object>
class Table {
 public:
  Object& add(Handle handle) { return *(objects_[handle] = std::make_shared<Object>()); }

  // Null for a null or unknown handle.
  std::shared_ptr<Object> operator[](Handle handle) const {
    const auto found = objects_.find(handle);
    return found == objects_.end() ? nullptr : found->second;
  }

  void remove(Handle handle) {
    if (auto entry = objects_.extract(handle)) entry.mapped()->alive = false;
  }

 private:
  std::unordered_map<Handle, std::shared_ptr<Object>> objects_;
};

// A barrier's or a render pass's effect on an image.
struct LayoutChange {
  ImagePtr image;
  VkImageSubresourceRange range;
  VkImageLayout from, to;
  uint32_t fromFamily = VK_QUEUE_FAMILY_IGNORED, toFamily = VK_QUEUE_FAMILY_IGNORED;

  void apply(uint32_t queueFamily) const;
};

}  // namespace refrast::front
