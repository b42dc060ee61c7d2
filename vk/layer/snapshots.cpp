#include "vk/layer/snapshots.h"

#include <algorithm>
#include <cstring>

#include "refrast/format/image_layout.h"
#include "vk/common/image_copies.h"
#include "vk/common/memory_type.h"

namespace refrast::capture {
namespace {

constexpr VkImageLayout sourceLayout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
constexpr VkAccessFlags anyAccess = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;

// The layout in which a subresource is copied.
VkImageLayout copyLayout(VkImageLayout layout) {
  const bool stays = layout == VK_IMAGE_LAYOUT_GENERAL ||
                     layout == VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR ||
                     layout == VK_IMAGE_LAYOUT_UNDEFINED;
  return stays ? layout : sourceLayout;
}

// A level is one region, unless its layers differ in their layouts.
std::vector<std::pair<VkImageLayout, VkBufferImageCopy>> layoutRegions(const TrackedImage& image,
                                                                       uint32_t firstLevel,
                                                                       uint32_t levelCount) {
  std::vector<std::pair<VkImageLayout, VkBufferImageCopy>> regions;
  for (const LevelCopy& level :
       imageCopies(levelsOf(image.description, firstLevel, levelCount)).levels) {
    VkImageSubresourceLayers all = level.region.imageSubresource;
    all.mipLevel += firstLevel;
    const size_t first = image.subresources({all.aspectMask, all.mipLevel, 1, 0, 1})[0];
    for (uint32_t layer = 0; layer < all.layerCount; ++layer) {
      const VkImageLayout layout = copyLayout(image.layouts[first + layer]);
      if (layer == 0 || layout != regions.back().first) {
        VkBufferImageCopy& region = regions.emplace_back(layout, level.region).second;
        region.bufferOffset += level.size / all.layerCount * layer;
        region.imageSubresource = {all.aspectMask, all.mipLevel, layer, 0};
      }
      ++regions.back().second.imageSubresource.layerCount;
    }
  }
  std::erase_if(regions, [](const auto& each) { return each.first == VK_IMAGE_LAYOUT_UNDEFINED; });
  return regions;
}

}  // namespace

Image levelsOf(const Image& image, uint32_t first, uint32_t count) {
  return {{},
          image.format,
          levelExtent(image, first),
          image.imageType,
          count,
          image.arrayLayers,
          image.samples};
}

bool Snapshots::canCopy(const TrackedImage& image) const {
  const auto has = [&](VkImageLayout layout) {
    return std::count(image.layouts.begin(), image.layouts.end(), layout) != 0;
  };
  const bool onGraphicsQueue =
      device_.queueFamilies.at(queueFamily_).queueFlags & VK_QUEUE_GRAPHICS_BIT;
  const bool isColor = formatInfo(image.description.format).isColor();
  // Nothing leads back to PREINITIALIZED.
  if (!(image.usage & image.stencilUsage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT) ||
      image.description.samples != VK_SAMPLE_COUNT_1_BIT || image.released ||
      has(VK_IMAGE_LAYOUT_PREINITIALIZED) || has(unknownLayout) || !(onGraphicsQueue || isColor) ||
      (held_ && image.usage & VK_IMAGE_USAGE_HOST_TRANSFER_BIT)) {
    return false;
  }
  return (onGraphicsQueue && isColor) ||
         std::ranges::all_of(layoutRegions(image, 0, image.description.mipLevels),
                             [](const auto& each) { return each.second.bufferOffset % 4 == 0; });
}

Snapshot Snapshots::reserve(VkDeviceSize size) {
  constexpr VkDeviceSize alignment = 96;  // A multiple of every texel size.
  const VkDeviceSize offset = (size_ + alignment - 1) / alignment * alignment;
  size_ = offset + size;
  return {this, offset};
}

void Snapshots::addTransitions(const TrackedImage& image, uint32_t level) {
  const auto transition = [&](const VkImageSubresourceRange& range, VkImageLayout layout) {
    if (layout == copyLayout(layout)) return;
    VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    nullptr,
                                    VK_ACCESS_MEMORY_WRITE_BIT,
                                    anyAccess,
                                    layout,
                                    sourceLayout,
                                    VK_QUEUE_FAMILY_IGNORED,
                                    VK_QUEUE_FAMILY_IGNORED,
                                    image.handle,
                                    range};
    toSource_.push_back(barrier);
    std::swap(barrier.oldLayout, barrier.newLayout);
    back_.push_back(barrier);
  };
  const VkImageAspectFlags aspects = formatInfo(image.description.format).aspects();
  for (uint32_t layer = 0; layer < image.description.arrayLayers; ++layer) {
    const std::vector<size_t> parts = image.subresources({aspects, level, 1, layer, 1});
    const VkImageLayout first = image.layouts[parts.front()], last = image.layouts[parts.back()];
    // Depth and stencil may be moved apart only by a program that has done so itself.
    if (first == last) {
      transition({aspects, level, 1, layer, 1}, first);
    } else {
      transition({VK_IMAGE_ASPECT_DEPTH_BIT, level, 1, layer, 1}, first);
      transition({VK_IMAGE_ASPECT_STENCIL_BIT, level, 1, layer, 1}, last);
    }
  }
}

Snapshot Snapshots::add(const TrackedImage& image) {
  return add(image, 0, image.description.mipLevels);
}

Snapshot Snapshots::add(const TrackedImage& image, uint32_t firstLevel, uint32_t levelCount) {
  const Snapshot snapshot =
      reserve(imageCopies(levelsOf(image.description, firstLevel, levelCount)).bufferSize);
  for (auto& [layout, region] : layoutRegions(image, firstLevel, levelCount)) {
    region.bufferOffset += snapshot.offset;
    imageCopies_.push_back({image.handle, layout, region});
  }
  for (uint32_t i = 0; i < levelCount; ++i) addTransitions(image, firstLevel + i);
  return snapshot;
}

Snapshot Snapshots::add(const TrackedBuffer& buffer, VkDeviceSize offset, VkDeviceSize size) {
  const Snapshot snapshot = reserve(size);
  bufferCopies_.push_back({buffer.handle, {offset, snapshot.offset, size}});
  return snapshot;
}

Snapshot Snapshots::add(const Snapshots& other) {
  const Snapshot snapshot = reserve(other.size_);
  bufferCopies_.push_back({other.target_, {0, snapshot.offset, other.size_}});
  return snapshot;
}

VkBuffer Snapshots::makeTarget() {
  const VkDevice device = device_.handle;
  const VkBufferCreateInfo info = {
      .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
      .size = size_,
      .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  const VkBuffer buffer =
      owner_.make(device, device_.next(REFRAST_CALL(vkCreateBuffer)),
                  device_.next(REFRAST_CALL(vkDestroyBuffer)), info, "creating a buffer");
  VkMemoryRequirements needed;
  device_.next(REFRAST_CALL(vkGetBufferMemoryRequirements))(device, buffer, &needed);
  const VkMemoryAllocateInfo allocation = {
      VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needed.size,
      chooseMemoryType(device_.memoryProperties, needed.memoryTypeBits,
                       VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
                       VK_MEMORY_PROPERTY_HOST_CACHED_BIT)};
  const VkDeviceMemory memory = owner_.make(device, device_.next(REFRAST_CALL(vkAllocateMemory)),
                                            device_.next(REFRAST_CALL(vkFreeMemory)), allocation,
                                            "allocating memory for the frame's resources");
  check(device_.next(REFRAST_CALL(vkBindBufferMemory))(device, buffer, memory, 0),
        "binding memory");
  void* address = nullptr;
  check(device_.next(REFRAST_CALL(vkMapMemory))(device, memory, 0, VK_WHOLE_SIZE, 0, &address),
        "mapping memory");
  std::memset(address, 0, size_);
  mapped_ = static_cast<const uint8_t*>(address);
  return buffer;
}

VkCommandBuffer Snapshots::makeCommandBuffer() {
  const VkCommandPoolCreateInfo poolInfo = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, 0,
                                            queueFamily_};
  const VkCommandPool pool = owner_.make(
      device_.handle, device_.next(REFRAST_CALL(vkCreateCommandPool)),
      device_.next(REFRAST_CALL(vkDestroyCommandPool)), poolInfo, "creating a command pool");
  const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr,
                                            pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  check(device_.next(REFRAST_CALL(vkAllocateCommandBuffers))(device_.handle, &info, &commands),
        "allocating a command buffer");
  check(device_.setLoaderData(device_.handle, commands),
        "registering a command buffer with the loader");
  const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  check(device_.next(REFRAST_CALL(vkBeginCommandBuffer))(commands, &begin),
        "beginning a command buffer");
  return commands;
}

VkCommandBuffer Snapshots::record() {
  if (size_ == 0) return VK_NULL_HANDLE;
  const VkCommandBuffer commands = makeCommandBuffer();
  recordInto(commands);
  check(device_.next(REFRAST_CALL(vkEndCommandBuffer))(commands), "recording the layer's copies");
  return commands;
}

void Snapshots::recordInto(VkCommandBuffer commands) {
  target_ = makeTarget();
  const auto barrier = [&](const std::vector<VkImageMemoryBarrier>& images) {
    const VkMemoryBarrier memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr,
                                    VK_ACCESS_MEMORY_WRITE_BIT, anyAccess};
    device_.next(REFRAST_CALL(vkCmdPipelineBarrier))(
        commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
        VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &memory, 0, nullptr,
        countOf(images), images.data());
  };
  barrier(toSource_);
  const auto copyImage = device_.next(REFRAST_CALL(vkCmdCopyImageToBuffer));
  for (const ImageCopy& each : imageCopies_)
    copyImage(commands, each.image, each.layout, target_, 1, &each.region);
  const auto copyBuffer = device_.next(REFRAST_CALL(vkCmdCopyBuffer));
  for (const BufferCopy& each : bufferCopies_)
    copyBuffer(commands, each.buffer, target_, 1, &each.region);
  barrier(back_);
}

}  // namespace refrast::capture
