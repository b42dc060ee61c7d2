#include "refrast/oracle/renderer/omitted.h"

#include <algorithm>

#include "refrast/state/bound_resources.h"

namespace refrast::oracle {
namespace {

class PartlyUnknownImage final : public ImageContents {
 public:
  PartlyUnknownImage(const VkImageSubresourceRange& range,
                     std::shared_ptr<const ImageContents> rest)
      : range_(range), rest_(std::move(rest)) {}

  TexelSet texel(const TexelPlace& place) const override {
    const auto within = [](uint32_t index, uint32_t first, uint32_t count) {
      return index >= first && index - first < count;
    };
    const bool named = (range_.aspectMask == 0 || (range_.aspectMask & place.aspect) != 0) &&
                       within(place.level, range_.baseMipLevel, range_.levelCount) &&
                       within(place.layer, range_.baseArrayLayer, range_.layerCount);
    return named ? anyTexel(leftOut) : rest_->texel(place);
  }

 private:
  VkImageSubresourceRange range_;
  std::shared_ptr<const ImageContents> rest_;
};

void forgetBuffer(const cmd::Omitted::BufferPart& part, Memory& memory) {
  const auto contents = std::make_shared<BufferContents>(*memory.buffers[part.buffer]);
  const BufferRange range = rangeWithin(part.buffer, contents->size(), part.offset, part.size);
  contents->forget(range.offset, range.size, leftOut);
  memory.buffers[part.buffer] = contents;
}

}  // namespace

void forgetOmitted(const Scene& scene, const cmd::Omitted& omitted, Memory& memory) {
  if (omitted.everything) {
    for (auto& image : memory.images) image = unknownImage(leftOut);
    for (Id id = 0; id < memory.buffers.size(); ++id) forgetBuffer({id}, memory);
    return;
  }
  for (const ImageView& view : omitted.images) {
    VkImageSubresourceRange range = view.subresourceRange;
    // The one layer of a 3D image holds all its slices.
    if (scene.images[view.image].imageType == VK_IMAGE_TYPE_3D) {
      range.baseArrayLayer = 0;
      range.layerCount = VK_REMAINING_ARRAY_LAYERS;
    }
    memory.images[view.image] =
        std::make_shared<PartlyUnknownImage>(range, memory.images[view.image]);
  }
  for (const cmd::Omitted::BufferPart& part : omitted.buffers) forgetBuffer(part, memory);
}

bool names(const cmd::Omitted& omitted, Id image) {
  return omitted.everything || std::ranges::any_of(omitted.images, [&](const ImageView& view) {
           return view.image == image;
         });
}

}  // namespace refrast::oracle
