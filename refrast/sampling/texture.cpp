#include "refrast/sampling/texture.h"

#include <algorithm>

#include "refrast/base/fail.h"
#include "refrast/registry/enums.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

void checkViewType(const Image& image, const Texture& texture) {
  const uint32_t imageDimensions = image.imageType - VK_IMAGE_TYPE_1D + 1;
  const bool slices = imageDimensions == 3 && texture.dimensions() == 2 && !texture.isCube();
  if (texture.dimensions() != imageDimensions && !slices) {
    failInvalid(
        "image '{}' is {}, but is viewed as {} (VUID-VkImageViewCreateInfo-subResourceRange-01021)",
        image.name, enumName(image.imageType), enumName(texture.viewType));
  }
  if (texture.isCube() && (image.extent.width != image.extent.height || texture.layerCount % 6)) {
    failInvalid("a cube view of image '{}' needs square layers, six for each cube", image.name);
  }
}

void checkViewFormat(const Image& image, const FormatInfo& stored, const FormatInfo& viewed) {
  if (stored.texelBytes != viewed.texelBytes || (viewed.isCompressed() && !stored.isCompressed())) {
    failInvalid("image '{}' of {} cannot be viewed as {} (VUID-VkImageViewCreateInfo-image-01761)",
                image.name, formatName(image.format), formatName(viewed.format));
  }
}

// How many of `total` levels or layers a view has, from `base` on.
uint32_t countInView(const Image& image, const char* what, uint32_t base, uint32_t count,
                     uint32_t total) {
  if (base >= total || count == 0) {
    failInvalid("a view of image '{}' has none of its {} {}", image.name, total, what);
  }
  return std::min(count, total - base);
}

std::array<VkComponentSwizzle, 4> explicitSwizzle(const VkComponentMapping& components) {
  auto swizzle = std::bit_cast<std::array<VkComponentSwizzle, 4>>(components);
  for (size_t c = 0; c < 4; ++c) {
    if (!isValidEnum(swizzle[c])) failInvalid("components holds a value that is no swizzle");
    if (swizzle[c] == VK_COMPONENT_SWIZZLE_IDENTITY) swizzle[c] = Texture().swizzle[c];
  }
  return swizzle;
}

void chooseSubresources(const Image& image, const VkImageSubresourceRange& range,
                        Texture& texture) {
  const bool slices = image.imageType == VK_IMAGE_TYPE_3D && texture.dimensions() != 3;
  const uint32_t levels =
      countInView(image, "levels", range.baseMipLevel, range.levelCount, image.mipLevels);
  texture.levelCount = std::min(levels, slices ? 1 : maxMipLevels);
  const uint32_t layers =
      countInView(image, "layers", range.baseArrayLayer, range.layerCount,
                  slices ? levelExtent(image, range.baseMipLevel).depth : image.arrayLayers);
  texture.layerCount = texture.isArray() ? layers : std::min(layers, texture.isCube() ? 6u : 1u);
}

}  // namespace

Texture textureShape(const Image& image, const ImageView& view, VkImageViewType viewType) {
  const ImageView resolved = resolveView(image, view);
  const VkImageAspectFlags aspect = resolved.subresourceRange.aspectMask;
  Texture texture{.format = &aspectInfo(resolved.format, aspect),
                  .viewType = viewType,
                  .samples = image.samples,
                  .swizzle = explicitSwizzle(view.components)};
  const FormatInfo& stored = aspectInfo(image.format, aspect);
  checkViewFormat(image, stored, *texture.format);
  chooseSubresources(image, view.subresourceRange, texture);
  checkViewType(image, texture);

  const uint32_t block = stored.blockSize() / texture.format->blockSize();
  for (uint32_t level = 0; level < texture.levelCount; ++level) {
    LevelLayout& layout = texture.levels[level];
    layout = levelLayout(image, view.subresourceRange.baseMipLevel + level, aspect);
    layout.offset += view.subresourceRange.baseArrayLayer * layout.layerBytes;
    // An uncompressed view of a compressed image has a texel for each block.
    layout.extent.width = (layout.extent.width + block - 1) / block;
    layout.extent.height = (layout.extent.height + block - 1) / block;
    if (texture.dimensions() != 3) layout.extent.depth = 1;
    layout.size = layout.layerBytes * layout.extent.depth * texture.layerCount;
  }
  if (block != 1) texture.levelCount = 1;
  return texture;
}

Texture makeTexture(const ImageMemory& memory, const ImageView& view, VkImageViewType viewType,
                    Access access) {
  const Image& image = *memory.image;
  const VkImageAspectFlags aspect = resolveView(image, view).subresourceRange.aspectMask;
  const uint8_t* bytes = memory.bytes(aspect, Access::read);
  Texture texture = textureShape(image, view, viewType);
  texture.bytes = bytes;
  if (access == Access::read) return texture;
  if (texture.format->isCompressed()) {
    failInvalid("image '{}' is compressed, so it cannot be a storage image", image.name);
  }
  texture.writableBytes = memory.range(aspect).writableBytes();
  return texture;
}

Texture makeTexelBuffer(VkFormat format, const uint8_t* bytes, size_t size) {
  const FormatInfo& info = formatInfo(format);
  if (info.isCompressed() || !info.isColor()) {
    failInvalid("a texel buffer cannot have format {}", formatName(format));
  }
  Texture texture{.format = &info, .viewType = VK_IMAGE_VIEW_TYPE_1D, .bytes = bytes};
  const size_t count = std::min<size_t>(size / info.texelBytes, INT32_MAX);
  texture.levels[0] = {
      .extent = {static_cast<uint32_t>(count), 1, 1}, .texelBytes = info.texelBytes, .size = size};
  return texture;
}

Texture makeStorageTexelBuffer(VkFormat format, uint8_t* bytes, size_t size) {
  Texture texture = makeTexelBuffer(format, bytes, size);
  texture.writableBytes = bytes;
  return texture;
}

std::array<uint32_t, 4> querySize(const Texture& texture, int32_t level) {
  std::array<uint32_t, 4> size = {};
  if (static_cast<uint32_t>(level) >= texture.levelCount) return size;
  const auto extent = std::bit_cast<std::array<uint32_t, 3>>(texture.levels[level].extent);
  std::copy_n(extent.begin(), texture.dimensions(), size.begin());
  if (texture.isArray())
    size[texture.dimensions()] = texture.layerCount / (texture.isCube() ? 6 : 1);
  return size;
}

}  // namespace refrast
