// Vulkan spec, copies-imagescaling: a blit samples its source at unnormalized coordinates.
#include <algorithm>

#include "refrast/base/fail.h"
#include "refrast/transfer/commands.h"
#include "refrast/transfer/image_region.h"

namespace refrast {
namespace {

using Corners = VkOffset3D[2];
using Member = int32_t VkOffset3D::*;

// Either corner may be the lower one.
ImageRegion regionBetween(const ImageMemory& memory, Access access,
                          const VkImageSubresourceLayers& subresource, const Corners& corners) {
  const auto low = [&](Member axis) { return std::min(corners[0].*axis, corners[1].*axis); };
  const auto size = [&](Member axis) {
    return static_cast<uint32_t>(std::abs(int64_t{corners[1].*axis} - corners[0].*axis));
  };
  return imageRegion(memory, access, subresource,
                     {low(&VkOffset3D::x), low(&VkOffset3D::y), low(&VkOffset3D::z)},
                     {size(&VkOffset3D::x), size(&VkOffset3D::y), size(&VkOffset3D::z)});
}

// The source coordinate of the centre of the destination region's texel `i`, as a float's bits.
uint32_t sourceCoordinate(const VkImageBlit& blit, Member axis, uint32_t i) {
  const double src0 = blit.srcOffsets[0].*axis, src1 = blit.srcOffsets[1].*axis;
  const double dst0 = blit.dstOffsets[0].*axis, dst1 = blit.dstOffsets[1].*axis;
  const double fromFirst = std::min(dst0, dst1) + i + 0.5 - dst0;
  return asWord(static_cast<float>(src0 + fromFirst * (src1 - src0) / (dst1 - dst0)));
}

Texture sourceTexture(const MemoryTable& memory, Id id, const VkImageSubresourceLayers& layers) {
  constexpr VkImageViewType viewTypes[] = {VK_IMAGE_VIEW_TYPE_1D_ARRAY, VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                                           VK_IMAGE_VIEW_TYPE_3D};
  const ImageView view = {.image = id,
                          .subresourceRange = {layers.aspectMask, layers.mipLevel, 1,
                                               layers.baseArrayLayer, layers.layerCount}};
  return makeTexture(memory.images[id], view, viewTypes[memory.images[id].image->imageType]);
}

Sampler blitSampler(VkFilter filter) {
  Sampler sampler;
  VkSamplerCreateInfo& info = sampler.info;
  info.magFilter = info.minFilter = filter;
  info.addressModeU = info.addressModeV = info.addressModeW = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  info.unnormalizedCoordinates = true;
  return sampler;
}

void blitRegion(const TextureUnit& unit, const Texture& source, const Sampler& sampler,
                const VkImageBlit& blit, const ImageRegion& destination) {
  using Row = std::vector<uint32_t>;
  const Row zeros((destination.width + 15) / 16 * 16);
  Row u = zeros, v = zeros, layer = zeros, r = zeros, g = zeros, b = zeros, a = zeros;
  for (uint32_t x = 0; x < destination.width; ++x) u[x] = sourceCoordinate(blit, &VkOffset3D::x, x);
  const ImageOperands operands = {
      .count = destination.width,
      .coordinate = {u.data(), source.dimensions() == 1 ? layer.data() : v.data(), layer.data()},
      .lod = zeros.data()};
  destination.forEachRow([&](uint32_t y, uint32_t z) {
    std::fill(v.begin(), v.end(), sourceCoordinate(blit, &VkOffset3D::y, y));
    std::fill(layer.begin(), layer.end(),
              source.isArray() ? asWord(static_cast<float>(z))
                               : sourceCoordinate(blit, &VkOffset3D::z, z));
    unit.sample(source, sampler, operands, {r.data(), g.data(), b.data(), a.data()});
    unit.encode(*destination.format, {r.data(), g.data(), b.data(), a.data()}, destination.width,
                destination.row(y, z));
  });
}

}  // namespace

void transfer::run(const cmd::BlitImage& command, const MemoryTable& memory,
                   const TextureUnit& unit) {
  const Image& destination = *memory.images[command.dstImage].image;
  if (formatInfo(destination.format).isCompressed()) {
    failUnsupported("blitting to the compressed image '{}'", destination.name);
  }
  for (const VkImageBlit& blit : command.regions) {
    forEachAspect(blit.srcSubresource.aspectMask, [&](VkImageAspectFlags aspect) {
      blitRegion(unit,
                 sourceTexture(memory, command.srcImage, withAspect(blit.srcSubresource, aspect)),
                 blitSampler(command.filter), blit,
                 regionBetween(memory.images[command.dstImage], Access::write,
                               withAspect(blit.dstSubresource, aspect), blit.dstOffsets));
    });
  }
}

}  // namespace refrast
