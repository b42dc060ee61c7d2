#include "refrast/interval/texture_set.h"

#include <atomic>

#include "refrast/interval/block_decoding.h"
#include "refrast/interval/bounds.h"
#include "refrast/interval/conversion.h"
#include "refrast/state/scene_queries.h"

namespace refrast {
namespace {

TextureSet::FilterStep filterStepOf(const FormatInfo& format) {
  const double finest = bounds::finestFiltering.value;
  TextureSet::FilterStep step = {};
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    const Component& component = format.components[c];
    const double code = 1.0 / component.mask();
    double absolute = 0, relative = 0;
    if (component.kind == NumericKind::unorm || component.kind == NumericKind::snorm) {
      absolute =
          std::clamp(code, finest, 1.0 / 255) * (component.kind == NumericKind::snorm ? 2 : 1);
    } else if (component.kind == NumericKind::srgb) {
      absolute = finest;
      relative = 1.0 / 255;
    } else {
      relative = component.bits < 32 || format.isCompressed() ? bounds::halfRounding.value
                                                              : bounds::decoding.value;
    }
    step.absolute[c] = static_cast<float>(absolute);
    step.relative[c] = static_cast<float>(relative);
  }
  return step;
}

}  // namespace

TextureSet::TextureSet(const Scene& scene, const ImageView& view, VkImageViewType viewType,
                       std::shared_ptr<const ImageContents> contents,
                       const SamplingLatitude& latitude)
    : view_(resolveView(scene, view)), contents_(std::move(contents)), latitude_(latitude) {
  const Image& image = scene.images[view.image];
  imageFormat_ = &aspectInfo(image.format, view_.subresourceRange.aspectMask);
  const ImageData* data = contents_->exact();
  shape_ = data ? makeTexture(ImageMemory::readOnly(image, *data), view, viewType)
                : textureShape(image, view, viewType);
  static std::atomic<uint64_t> made = 0;
  serial_ = ++made;
  swizzled_ = shape_.swizzle != Texture().swizzle;
  filterStep_ = filterStepOf(*shape_.format);
}

std::optional<TexelPlace> TextureSet::place(const TexelAddress& address) const {
  const VkImageSubresourceRange& range = view_.subresourceRange;
  const auto level = static_cast<uint32_t>(address.level);
  if (level >= shape_.levelCount) return std::nullopt;
  const VkExtent3D& extent = shape_.levels[level].extent;
  const bool slices = shape_.viewType == VK_IMAGE_VIEW_TYPE_3D;
  TexelPlace place = {static_cast<VkImageAspectFlagBits>(range.aspectMask),
                      level + range.baseMipLevel,
                      static_cast<uint32_t>(address.layer),
                      static_cast<uint32_t>(address.x),
                      static_cast<uint32_t>(address.y),
                      static_cast<uint32_t>(address.sample)};
  if (place.x >= extent.width || place.y >= extent.height || place.sample >= shape_.samples ||
      place.layer >= (slices ? extent.depth : shape_.layerCount)) {
    return std::nullopt;
  }
  place.layer += range.baseArrayLayer;
  return place;
}

TexelSet TextureSet::read(const TexelAddress& address) const {
  const FormatInfo& format = *shape_.format;
  if (hasInexactBlocks(format) && latitude_.isLifted()) return anyTexel(causes::onlyAssumed);
  if (!shape_.bytes) return fromStored(contents_->texel(*place(address)));
  const uint8_t* bytes = shape_.bytes + *texelOffset(shape_, address);
  if (format.isCompressed())
    return decodeBlockTexelSet(format, bytes, address.x % 4, address.y % 4);
  return readTexelSet(format, exactTexel(decodeTexel(format, bytes)));
}

TexelSet TextureSet::fromStored(const TexelSet& stored) const {
  if (imageFormat_->isCompressed()) return stored;  // Nothing is known about it.
  return readTexelSet(*shape_.format, reinterpretTexel(*imageFormat_, *shape_.format, stored));
}

TexelSet TextureSet::swizzle(const TexelSet& texel) const {
  TexelSet result;
  for (size_t i = 0; i < result.size(); ++i) {
    switch (shape_.swizzle[i]) {
      case VK_COMPONENT_SWIZZLE_ZERO: result[i] = ValueSet::exact(0); break;
      case VK_COMPONENT_SWIZZLE_ONE:
        result[i] = shape_.format->isColor() || latitude_.swizzlesDepthToOne
                        ? ValueSet::exact(defaultTexel(*shape_.format)[3])
                        : ValueSet::anything(causes::swizzledDepth);
        break;
      default: result[i] = texel[shape_.swizzle[i] - VK_COMPONENT_SWIZZLE_R];
    }
  }
  return result;
}

TexelSet hullTexels(const FormatInfo& format, const TexelSet& a, const TexelSet& b) {
  TexelSet both;
  for (size_t i = 0; i < both.size(); ++i) {
    both[i] = format.isInteger() ? hullIntegers(a[i], b[i]) : hullFloats(a[i], b[i]);
  }
  return both;
}

}  // namespace refrast
