// The program's objects. Recorded commands share them, so they outlive their handles.
#pragma once

#include <algorithm>
#include <memory>
#include <set>
#include <span>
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

// For an object that cannot be followed.
template <class Object>
std::shared_ptr<Object> standIn(const std::string& problem) {
  auto object = std::make_shared<Object>();
  object->problem = problem;
  return object;
}

struct Resource;

struct TrackedMemory : Tracked {
  VkDeviceSize size = 0;
  bool hostVisible = false;
  bool external = false;  // Another device or process may write it.
  std::span<const uint8_t> mapped;
  VkDeviceSize mappedOffset = 0;
  std::vector<std::weak_ptr<Resource>> resources;
};

// A buffer or an image, with its place in memory.
struct Resource : Tracked {
  bool isImage = false;
  std::shared_ptr<TrackedMemory> memory;
  VkDeviceSize memoryOffset = 0, size = 0;
  std::vector<std::weak_ptr<Resource>> overlapping;

  bool overlaps(VkDeviceSize start, VkDeviceSize end) const {
    return memoryOffset < end && start < memoryOffset + size;
  }
  // The live resources in the same memory, but for buffers that overlap buffers: those are exact.
  std::vector<std::shared_ptr<Resource>> aliases() const;
};

void bindMemory(const std::shared_ptr<Resource>& resource, std::shared_ptr<TrackedMemory> memory,
                VkDeviceSize offset);

struct TrackedBuffer : Resource {
  VkBuffer handle = VK_NULL_HANDLE;
  VkDeviceAddress address = 0;  // Once the program has asked for it.
};

inline constexpr VkImageSubresourceRange wholeImage = {
    VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT, 0,
    VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS};
inline constexpr VkImageLayout unknownLayout = VK_IMAGE_LAYOUT_MAX_ENUM;

struct TrackedImage : Resource {
  VkImage handle = VK_NULL_HANDLE;
  Image description;
  VkImageUsageFlags usage = 0, stencilUsage = 0;
  bool linear = false, disjoint = false, inSwapchain = false;
  bool released = false;               // On its way to another queue family.
  std::vector<VkImageLayout> layouts;  // By subresource, after all that was submitted so far.

  // Subresources count layers, then levels, then aspects with stencil last.
  size_t subresourceCount() const;
  std::vector<size_t> subresources(const VkImageSubresourceRange& range) const;
  std::vector<VkImageSubresourceRange> rangesOf(const std::set<size_t>& subresources) const;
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
using ModulePtr = std::shared_ptr<TrackedModule>;

// A shader object.
struct TrackedShader : TrackedModule {
  ShaderStage stage;
};
using ShaderPtr = std::shared_ptr<TrackedShader>;

// Dynamic states that a scene lacks, but that change nothing while they are off.
inline constexpr VkDynamicState allSwitches[] = {
    VK_DYNAMIC_STATE_CONSERVATIVE_RASTERIZATION_MODE_EXT,
    VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR, VK_DYNAMIC_STATE_RASTERIZATION_STREAM_EXT,
    VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_ENABLE_EXT};

struct TrackedPipeline : Tracked {
  PipelineState state;             // Its shader Ids are indices into `modules`.
  std::vector<ModulePtr> modules;  // Even with a problem. Null for one whose code is unknown.
  std::set<VkDynamicState> switches;
  std::set<std::string> features;  // Those of robust access that it turns on for itself.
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

  // Null only for a null handle, which often has a meaning of its own.
  std::shared_ptr<Object> use(Handle handle) const {
    const std::shared_ptr<Object> found = (*this)[handle];
    return found || !handle ? found : standIn<Object>("an origin that refrast does not know");
  }

  const auto& all() const { return objects_; }

  void remove(Handle handle) {
    if (auto entry = objects_.extract(handle)) entry.mapped()->alive = false;
  }

 private:
  std::unordered_map<Handle, std::shared_ptr<Object>> objects_;
};

// What a barrier, a render pass or the host does to an image.
struct LayoutChange {
  ImagePtr image;
  VkImageSubresourceRange range;
  VkImageLayout from, to;
  uint32_t fromFamily = VK_QUEUE_FAMILY_IGNORED, toFamily = VK_QUEUE_FAMILY_IGNORED;

  // For a command that may have moved any image to any layout.
  static LayoutChange ofAnyImage() { return {}; }
};

}  // namespace refrast::front
