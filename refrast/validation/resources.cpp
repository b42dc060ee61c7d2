#include <bit>

#include "refrast/format/image_layout.h"
#include "refrast/state/scene_queries.h"
#include "refrast/validation/checks.h"

namespace refrast::validation {
namespace {

void checkImageShape(const Image& image) {
  const VkExtent3D& size = image.extent;
  requireEnum(image.imageType, "VkImageCreateInfo", "imageType");
  require(size.width > 0, "VkImageCreateInfo-extent-00944", "extent: the width is 0");
  require(size.height > 0, "VkImageCreateInfo-extent-00945", "extent: the height is 0");
  require(size.depth > 0, "VkImageCreateInfo-extent-00946", "extent: the depth is 0");
  require(image.mipLevels > 0, "VkImageCreateInfo-mipLevels-00947", "mipLevels is 0");
  require(image.arrayLayers > 0, "VkImageCreateInfo-arrayLayers-00948", "arrayLayers is 0");
  requireLimit(size.width, limits::imageDimension, "extent.width");
  requireLimit(size.height, limits::imageDimension, "extent.height");
  requireLimit(size.depth, limits::imageLayers, "extent.depth");
  requireLimit(image.arrayLayers, limits::imageLayers, "arrayLayers");
  require(image.imageType != VK_IMAGE_TYPE_1D || (size.height == 1 && size.depth == 1),
          "VkImageCreateInfo-imageType-00956", "extent: a 1D image has height and depth 1");
  require(image.imageType != VK_IMAGE_TYPE_2D || size.depth == 1,
          "VkImageCreateInfo-imageType-00957", "extent: a 2D image has depth 1");
  require(image.imageType != VK_IMAGE_TYPE_3D || image.arrayLayers == 1,
          "VkImageCreateInfo-imageType-00961", "arrayLayers must be 1 in a 3D image");
  const uint32_t fullChain = std::bit_width(std::max({size.width, size.height, size.depth}));
  require(image.mipLevels <= fullChain, "VkImageCreateInfo-mipLevels-00958",
          "mipLevels is {}, but this extent has {} at most", image.mipLevels, fullChain);
}

// Returns the image's size in bytes.
uint64_t checkImage(const Image& image) {
  require(image.format != VK_FORMAT_UNDEFINED, "VkImageCreateInfo-format-00943",
          "format is missing");
  const FormatInfo& format = formatInfo(image.format);
  checkImageShape(image);
  const uint32_t samples = image.samples;
  require(std::has_single_bit(samples) && samples <= VK_SAMPLE_COUNT_64_BIT,
          "VkImageCreateInfo-samples-parameter", "samples is {}; use 1, 2, 4, 8 or 16", samples);
  if (samples > limits::samples) failUnsupported("samples = {}", samples);
  require(samples == 1 || (image.imageType == VK_IMAGE_TYPE_2D && image.mipLevels == 1 &&
                           !format.isCompressed()),
          "VkImageCreateInfo-samples-02257",
          "with samples above 1, an image is 2D and uncompressed, and mipLevels is 1");
  uint64_t total = 0;
  for (VkImageAspectFlags aspect : {0u, VkImageAspectFlags{VK_IMAGE_ASPECT_STENCIL_BIT}}) {
    const size_t given = aspectBytes(image.contents, aspect).size();
    const size_t size = aspectSize(image, aspect);
    if (given != 0 && samples > 1) failInvalid("a multisampled image takes no contents");
    if (given != 0 && given != size) {
      failInvalid("its contents are {} bytes, but its format and extent take {}", given, size);
    }
    total += size;
  }
  return total;
}

bool clampsCoordinate(VkSamplerAddressMode mode) {
  return mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE ||
         mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
}

void checkUnnormalized(const VkSamplerCreateInfo& info) {
  const auto rule = [](bool holds, const char* number, const char* text) {
    require(holds, std::string("VkSamplerCreateInfo-unnormalizedCoordinates-") + number,
            "with unnormalizedCoordinates, {}", text);
  };
  rule(info.minFilter == info.magFilter, "01072", "minFilter must equal magFilter");
  rule(info.mipmapMode == VK_SAMPLER_MIPMAP_MODE_NEAREST, "01073", "mipmapMode must be NEAREST");
  rule(info.minLod == 0 && info.maxLod == 0, "01074", "minLod and maxLod must be 0");
  rule(clampsCoordinate(info.addressModeU) && clampsCoordinate(info.addressModeV), "01075",
       "addressModeU and addressModeV must be CLAMP_TO_EDGE or CLAMP_TO_BORDER");
  rule(!info.anisotropyEnable, "01076", "anisotropyEnable must be false");
  rule(!info.compareEnable, "01077", "compareEnable must be false");
}

void checkSampler(const Sampler& sampler) {
  constexpr const char* owner = "VkSamplerCreateInfo";
  const VkSamplerCreateInfo& info = sampler.info;
  if (const VkFlags others = info.flags & ~VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT) {
    failUnsupported("flags = {}", flagNames<VkSamplerCreateFlagBits>(others));
  }
  if (info.pNext != nullptr) failInvalid("info.pNext must be null");
  requireEnum(info.magFilter, owner, "magFilter");
  requireEnum(info.minFilter, owner, "minFilter");
  requireEnum(info.mipmapMode, owner, "mipmapMode");
  requireEnum(info.addressModeU, owner, "addressModeU");
  requireEnum(info.addressModeV, owner, "addressModeV");
  requireEnum(info.addressModeW, owner, "addressModeW");
  requireEnum(sampler.reductionMode, "VkSamplerReductionModeCreateInfo", "reductionMode");
  require(isValidEnum(info.borderColor), "VkSamplerCreateInfo-addressModeU-01078",
          "borderColor is not a VkBorderColor");
  require(!info.compareEnable || isValidEnum(info.compareOp),
          "VkSamplerCreateInfo-compareEnable-01080", "compareOp is not a VkCompareOp");
  require(
      !info.compareEnable || sampler.reductionMode == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE,
      "VkSamplerCreateInfo-compareEnable-01423",
      "with compareEnable, reductionMode must be WEIGHTED_AVERAGE");
  require(info.mipLodBias - info.mipLodBias == 0, "VkSamplerCreateInfo-mipLodBias-01069",
          "mipLodBias must be finite");
  require(info.maxLod >= info.minLod, "VkSamplerCreateInfo-maxLod-01973",
          "maxLod {} is below minLod {}", info.maxLod, info.minLod);
  require(!info.anisotropyEnable || info.maxAnisotropy >= 1,
          "VkSamplerCreateInfo-anisotropyEnable-01071", "maxAnisotropy must be at least 1");
  if (info.unnormalizedCoordinates) checkUnnormalized(info);
}

void checkViewFormat(const Image& image, VkFormat viewFormat) {
  if (viewFormat == image.format) return;
  const FormatInfo& stored = formatInfo(image.format);
  const FormatInfo& viewed = formatInfo(viewFormat);
  if (stored.isCompressed() && !viewed.isCompressed()) {
    failUnsupported("an uncompressed view of the compressed image '{}'", image.name);
  }
  require(stored.isColor() && viewed.isColor() && stored.texelBytes == viewed.texelBytes &&
              stored.compression == viewed.compression,
          "VkImageViewCreateInfo-image-01761", "format {} cannot view image '{}', which is {}",
          shortEnumName(viewFormat), image.name, shortEnumName(image.format));
}

}  // namespace

void checkResources(const Scene& scene) {
  uint64_t bytes = 0;
  const auto add = [&](uint64_t size, const char* member) {
    bytes += size;
    if (bytes > limits::sceneBytes) {
      failInvalid("with its {}, the scene takes {} MiB of memory, over refrast's limit of {} MiB",
                  member, bytes >> 20, limits::sceneBytes >> 20);
    }
  };
  for (const Image& image : scene.images) {
    within(scene, image.line, "image", image.name, [&] { add(checkImage(image), "extent"); });
  }
  for (const Buffer& buffer : scene.buffers) {
    within(scene, buffer.line, "buffer", buffer.name, [&] { add(buffer.contents.size(), "size"); });
  }
  for (const Sampler& sampler : scene.samplers) {
    within(scene, sampler.line, "sampler", sampler.name, [&] { checkSampler(sampler); });
  }
  for (const QueryPool& pool : scene.queryPools) {
    within(scene, pool.line, "query pool", pool.name, [&] {
      require(pool.queryCount > 0, "VkQueryPoolCreateInfo-queryCount-02763", "queryCount is 0");
      requireLimit(pool.queryCount, limits::queries, "queryCount");
    });
  }
}

ImageView checkView(const Scene& scene, const ImageView& view, bool slices) {
  const Image& image = requireObject(scene.images, view.image, "image");
  const ImageView resolved = resolveView(scene, view);
  const VkImageSubresourceRange& range = resolved.subresourceRange;
  checkViewFormat(image, resolved.format);
  const VkComponentMapping& map = view.components;
  for (VkComponentSwizzle swizzle : {map.r, map.g, map.b, map.a}) {
    requireEnum(swizzle, "VkImageViewCreateInfo", "components");
  }
  require((range.aspectMask & ~formatInfo(image.format).aspects()) == 0,
          "VkImageViewCreateInfo-subresourceRange-09594",
          "aspectMask names an aspect that image '{}' lacks", image.name);
  require(range.levelCount > 0 && fits(range.baseMipLevel, range.levelCount, image.mipLevels),
          "VkImageViewCreateInfo-subresourceRange-01718",
          "baseMipLevel and levelCount pass the {} levels of image '{}'", image.mipLevels,
          image.name);
  if (slices && image.imageType == VK_IMAGE_TYPE_3D) return resolved;
  require(range.layerCount > 0 && fits(range.baseArrayLayer, range.layerCount, image.arrayLayers),
          "VkImageViewCreateInfo-subresourceRange-06725",
          "baseArrayLayer and layerCount pass the {} layers of image '{}'", image.arrayLayers,
          image.name);
  return resolved;
}

}  // namespace refrast::validation
