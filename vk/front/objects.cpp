#include "vk/front/objects.h"

#include <algorithm>

#include "refrast/base/fail.h"
#include "refrast/format/format.h"

namespace refrast::front {
namespace {

bool hasTwoAspects(const Image& image) {
  const FormatInfo* format = findFormat(image.format);
  return format && format->hasDepth && format->hasStencil;
}

bool isGone(const std::weak_ptr<Resource>& resource) {
  const std::shared_ptr<Resource> locked = resource.lock();
  return !locked || !locked->alive;
}

}  // namespace

void requireUsable(const Tracked* object, const char* kind) {
  if (!object || !object->alive) failUnsupported("its {} is missing or destroyed", kind);
  if (!object->problem.empty()) failUnsupported("its {} has {}", kind, object->problem);
}

std::vector<std::shared_ptr<Resource>> Resource::aliases() const {
  std::vector<std::shared_ptr<Resource>> live;
  for (const std::weak_ptr<Resource>& each : overlapping) {
    if (!isGone(each)) live.push_back(each.lock());
  }
  return live;
}

void bindMemory(const std::shared_ptr<Resource>& resource, std::shared_ptr<TrackedMemory> memory,
                VkDeviceSize offset) {
  if (!resource || !memory) return;
  std::erase_if(memory->resources, isGone);
  for (const std::weak_ptr<Resource>& each : memory->resources) {
    Resource& other = *each.lock();
    if ((other.isImage || resource->isImage) && other.overlaps(offset, offset + resource->size)) {
      std::erase_if(other.overlapping, isGone);
      other.overlapping.push_back(resource);
      resource->overlapping.push_back(each);
    }
  }
  memory->resources.push_back(resource);
  resource->memory = std::move(memory);
  resource->memoryOffset = offset;
}

size_t TrackedImage::subresourceCount() const {
  return size_t{description.mipLevels} * description.arrayLayers *
         (hasTwoAspects(description) ? 2 : 1);
}

std::vector<size_t> TrackedImage::subresources(const VkImageSubresourceRange& range) const {
  const size_t levels = description.mipLevels, layers = description.arrayLayers;
  // A view of a 3D image calls its slices layers.
  const size_t firstLayer = description.imageType == VK_IMAGE_TYPE_3D ? 0 : range.baseArrayLayer;
  const size_t endLayer = std::min(layers, firstLayer + range.layerCount);
  const size_t endLevel = std::min(levels, size_t{range.baseMipLevel} + range.levelCount);
  const bool two = hasTwoAspects(description);
  const size_t firstAspect = two && !(range.aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT) ? 1 : 0;
  const size_t endAspect = two && range.aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT ? 2 : 1;
  std::vector<size_t> indices;
  for (size_t aspect = firstAspect; aspect < endAspect; ++aspect) {
    for (size_t level = range.baseMipLevel; level < endLevel; ++level) {
      for (size_t layer = firstLayer; layer < endLayer; ++layer) {
        indices.push_back((aspect * levels + level) * layers + layer);
      }
    }
  }
  return indices;
}

std::vector<VkImageSubresourceRange> TrackedImage::rangesOf(
    const std::set<size_t>& subresources) const {
  if (subresources.size() == subresourceCount()) return {wholeImage};
  const uint32_t levels = description.mipLevels, layers = description.arrayLayers;
  std::vector<VkImageSubresourceRange> ranges;
  for (size_t index : subresources) {
    const auto layer = static_cast<uint32_t>(index % layers);
    if (layer != 0 && subresources.contains(index - 1)) {
      ++ranges.back().layerCount;
      continue;
    }
    const VkImageAspectFlags aspect = !hasTwoAspects(description) ? wholeImage.aspectMask
                                      : index / layers < levels
                                          ? VkFlags{VK_IMAGE_ASPECT_DEPTH_BIT}
                                          : VkFlags{VK_IMAGE_ASPECT_STENCIL_BIT};
    ranges.push_back({aspect, static_cast<uint32_t>(index / layers % levels), 1, layer, 1});
  }
  return ranges;
}

}  // namespace refrast::front
