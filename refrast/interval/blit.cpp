#include "refrast/interval/blit.h"

#include "refrast/interval/conversion.h"
#include "refrast/interval/filtering.h"
#include "refrast/interval/sampling.h"

namespace refrast {
namespace {

using Corner = std::array<int32_t, 3>;

// Integers are clamped to the destination's range, which is what encoding does.
TexelSet storeClamped(const FormatInfo& format, TexelSet texel) {
  for (uint32_t i = 0; format.isInteger() && i < format.componentCount; ++i) {
    if (texel[i].cause()) continue;
    const Component& component = format.components[i];
    const Interval range = component.kind == NumericKind::sint ? texel[i].signedIntegers()
                                                               : texel[i].unsignedIntegers();
    const CodeRange codes = allowedCodes(component, range);
    texel[i] = ValueSet::integers(codes.lo, codes.hi);
  }
  return storeTexel(format, texel);
}

}  // namespace

Blit::Blit(const Scene& scene, const SamplingLatitude& latitude, const cmd::BlitImage& command,
           const VkImageBlit& region, const std::shared_ptr<const ImageContents>& source)
    : region_(region), filter_(command.filter), format_(scene.images[command.dstImage].format) {
  VkSamplerCreateInfo& info = sampler_.info;
  info.addressModeU = info.addressModeV = info.addressModeW = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
  constexpr std::array viewTypes = {VK_IMAGE_VIEW_TYPE_1D_ARRAY, VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                                    VK_IMAGE_VIEW_TYPE_3D};
  for (VkImageAspectFlags aspect = 1; aspect <= VK_IMAGE_ASPECT_STENCIL_BIT; aspect *= 2) {
    if (!(region.srcSubresource.aspectMask & aspect)) continue;
    const ImageView view = {.image = command.srcImage,
                            .subresourceRange = {aspect, region.srcSubresource.mipLevel, 1, 0,
                                                 VK_REMAINING_ARRAY_LAYERS}};
    aspects_.emplace_back(scene, view, viewTypes[scene.images[command.srcImage].imageType], source,
                          latitude);
  }
}

TexelSet Blit::texel(const TexelPlace& place) const {
  const TextureSet& texture =
      place.aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? aspects_.back() : aspects_.front();
  const Texture& shape = texture.shape();
  const auto source = std::bit_cast<std::array<Corner, 2>>(region_.srcOffsets);
  const auto target = std::bit_cast<std::array<Corner, 2>>(region_.dstOffsets);
  const auto sizes = std::bit_cast<std::array<uint32_t, 3>>(shape.levels[0].extent);
  const std::array<uint32_t, 3> position = {place.x, place.y,
                                            place.layer - region_.dstSubresource.baseArrayLayer};

  Footprint footprint;
  if (shape.dimensions() < 3) {
    const uint32_t layer =
        region_.srcSubresource.baseArrayLayer + position[2] - std::min(target[0][2], target[1][2]);
    footprint.layer = static_cast<int32_t>(std::min(layer, shape.layerCount - 1));
  }
  for (size_t axis = 0; axis < shape.dimensions(); ++axis) {
    const double scale =
        1.0 * (source[1][axis] - source[0][axis]) / (target[1][axis] - target[0][axis]);
    const double centre = (position[axis] + 0.5 - target[0][axis]) * scale + source[0][axis];
    const Interval at = snapTexelCoordinate(centre, sizes[axis], texture.latitude());
    // A device may also clamp to the edge of the source region.
    const Interval edges = hull(source[0][axis], source[1][axis]);
    footprint.axes[axis] = hull(at, clamp(at, edges.lo + 0.5, edges.hi - 0.5));
  }
  Filter filter(texture, sampler_, std::nullopt);
  const TexelSet value = filter_ == VK_FILTER_LINEAR
                             ? filter.finish(filter.apply(footprint, filter_), shape.dimensions())
                             : filter.anyOf(footprint, filter.reach(footprint, filter_));
  return storeClamped(aspectInfo(format_, place.aspect), value);
}

}  // namespace refrast
