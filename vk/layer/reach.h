// What a command that the scene leaves out may have written.
#pragma once

#include "vk/front/bound_state.h"
#include "vk/front/descriptor_buffer.h"
#include "vk/layer/layer.h"

namespace refrast::capture {

// A cmd::Omitted whose images and buffers are still the program's.
struct Reach {
  struct ImagePart {
    ImagePtr image;
    VkImageSubresourceRange range;

    bool operator==(const ImagePart& other) const;
  };

  struct MemoryPart {
    std::shared_ptr<const TrackedMemory> memory;
    VkDeviceSize start, end;

    bool operator==(const MemoryPart&) const = default;
  };

  // These take in whatever else lies in the same memory.
  void add(const ImagePtr& image, const VkImageSubresourceRange& range);
  void add(const BoundBuffer& range);
  void add(const ViewPtr& view);

  bool operator==(const Reach&) const = default;

  bool attachments = false, everything = false;
  std::vector<ImagePart> images;
  std::vector<MemoryPart> memory;  // As buffers see it.
};

Reach reachOf(const Transfer& transfer);
Reach reachOf(const PassUse& pass);
// What the bound shaders may store to.
Reach reachOfShaders(const TrackedDevice& device, const BoundState& state,
                     VkPipelineBindPoint point, std::vector<DescriptorBytes>& read);

}  // namespace refrast::capture
