// A scene's images, buffers, samplers and query pools on the device.
#pragma once

#include <map>
#include <vector>

#include "vk/common/image_copies.h"
#include "vk/device/context/memory.h"
#include "vk/device/plan/scene_plan.h"

namespace refrast {

class SceneObjects {
 public:
  SceneObjects(const LogicalDevice& device, const Scene& scene, const ScenePlan& plan);

  const LogicalDevice& device() const { return device_; }
  const Scene& scene() const { return scene_; }
  Owner& owner() { return owner_; }
  Allocator& allocator() { return allocator_; }

  VkImage image(Id id) const { return images_[id]; }
  VkBuffer buffer(Id id) const { return buffers_[id]; }
  VkQueryPool queryPool(Id id) const { return queryPools_[id]; }
  // These are made on first use. A view must be explicit in every member.
  VkImageView view(const ImageView& view, VkImageUsageFlags usage);
  VkBufferView bufferView(const BufferRange& range, VkFormat format);
  VkSampler sampler(Id id);
  // A buffer to copy these bytes from.
  VkBuffer stage(const Bytes& bytes);

  // An image's layout after the commands recorded so far.
  VkImageLayout layout(Id id) const { return layouts_[id]; }
  // Makes all earlier commands' results visible, and puts the images in the layouts of their uses.
  void recordBarrier(VkCommandBuffer commands, const std::map<Id, VkImageUsageFlags>& uses);
  // Gives every object its initial contents, whatever it held before.
  void recordUpload(VkCommandBuffer commands);
  // These copy objects to the host: as they are now, or all that the scene writes. `download`
  // collects both.
  void recordSnapshots(VkCommandBuffer commands, std::span<const Frame::Snapshot> snapshots);
  void recordDownload(VkCommandBuffer commands);
  Frame download() const;

 private:
  void uploadImage(VkCommandBuffer commands, Id id);
  // These return where the bytes will be.
  const uint8_t* downloadImage(VkCommandBuffer commands, Id id);
  const uint8_t* downloadBuffer(VkCommandBuffer commands, Id id);
  ImageData imageAt(const uint8_t* bytes, Id id) const;
  Bytes bufferAt(const uint8_t* bytes, Id id) const;

  const LogicalDevice& device_;
  const Scene& scene_;
  const ScenePlan& plan_;
  Owner owner_;
  Allocator allocator_;
  std::vector<VkImage> images_;
  std::vector<VkImageLayout> layouts_;
  std::vector<VkBuffer> buffers_;
  std::vector<VkQueryPool> queryPools_;
  std::vector<VkSampler> samplers_;
  std::map<Bytes, VkImageView> views_;
  std::map<Bytes, VkBufferView> bufferViews_;
  std::map<Id, const uint8_t*> imageDownloads_, bufferDownloads_;
  std::vector<std::pair<Frame::Snapshot, const uint8_t*>> snapshots_;
};

// vkCmdClearColorImage or vkCmdClearDepthStencilImage, as the format demands.
void recordClear(VkCommandBuffer commands, const SceneObjects& objects,
                 const cmd::ClearImage& clear);

}  // namespace refrast
