#include "refrast/transfer/image_region.h"

#include "refrast/base/fail.h"

namespace refrast {
namespace {

bool fits(int64_t first, uint64_t count, uint64_t size) {
  return first >= 0 && first + count <= size;
}

}  // namespace

ImageRegion imageRegion(const ImageMemory& memory, Access access,
                        const VkImageSubresourceLayers& subresource, VkOffset3D offset,
                        VkExtent3D extent) {
  const Image& image = *memory.image;
  const VkImageAspectFlags aspect = subresource.aspectMask;
  if (!(formatInfo(image.format).aspects() & aspect)) {
    failInvalid("aspectMask names an aspect that image '{}' lacks", image.name);
  }
  if (subresource.mipLevel >= image.mipLevels) {
    failInvalid("image '{}' has no mip level {}", image.name, subresource.mipLevel);
  }
  ImageRegion region{.format = &aspectInfo(image.format, aspect),
                     .layout = levelLayout(image, subresource.mipLevel, aspect),
                     .layers = subresource.layerCount,
                     .samples = image.samples};
  int64_t firstLayer = subresource.baseArrayLayer;
  if (image.imageType == VK_IMAGE_TYPE_3D) {
    firstLayer = offset.z;
    region.layers = extent.depth;
  } else if (region.layers == VK_REMAINING_ARRAY_LAYERS) {
    region.layers = image.arrayLayers - subresource.baseArrayLayer;
  }

  const VkExtent3D& size = region.layout.extent;
  const int32_t block = region.format->blockSize();
  const auto blocks = [&](uint64_t texels) {
    return static_cast<uint32_t>((texels + block - 1) / block);
  };
  region.width = blocks(extent.width);
  region.height = blocks(extent.height);
  if (offset.x % block != 0 || offset.y % block != 0 ||
      !fits(offset.x / block, region.width, blocks(size.width)) ||
      !fits(offset.y / block, region.height, blocks(size.height)) ||
      !fits(firstLayer, region.layers, size.depth * image.arrayLayers)) {
    failInvalid("a region does not fit level {} of image '{}'", subresource.mipLevel, image.name);
  }
  region.origin = memory.bytes(aspect, access) +
                  region.layout.at(offset.x / block, offset.y / block, firstLayer);
  return region;
}

ImageRegion attachmentRegion(const MemoryTable& memory, const ImageView& view,
                             VkImageAspectFlags aspect, const VkClearRect& rect) {
  const VkImageSubresourceRange& range = view.subresourceRange;
  const uint32_t layer = range.baseArrayLayer + rect.baseArrayLayer;
  ImageRegion region =
      imageRegion(memory.images[view.image], Access::write,
                  {aspect, range.baseMipLevel, layer, rect.layerCount},
                  {rect.rect.offset.x, rect.rect.offset.y, static_cast<int32_t>(layer)},
                  {rect.rect.extent.width, rect.rect.extent.height, rect.layerCount});
  if (view.format != VK_FORMAT_UNDEFINED) region.format = &aspectInfo(view.format, aspect);
  if (region.format->texelBytes != region.layout.texelBytes || region.format->isCompressed()) {
    failInvalid("image '{}' cannot be an attachment of {}", memory.images[view.image].image->name,
                formatName(region.format->format));
  }
  return region;
}

}  // namespace refrast
