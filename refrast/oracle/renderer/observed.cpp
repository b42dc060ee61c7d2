#include "refrast/oracle/renderer/observed.h"

#include <cstring>

#include "refrast/format/codec.h"
#include "refrast/format/image_layout.h"

namespace refrast::oracle {
namespace {

class ObservedImage final : public ImageContents {
 public:
  ObservedImage(const Image& image, const Observation& seen,
                std::shared_ptr<const ImageContents> rest)
      : seen_(seen), rest_(std::move(rest)) {
    for (const VkImageAspectFlags aspect : {0, +VK_IMAGE_ASPECT_STENCIL_BIT}) {
      Aspect& each = aspects_[aspect != 0];
      if (aspectBytes(*seen.data, aspect).empty()) continue;
      each.format = &aspectInfo(image.format, aspect);
      for (uint32_t level = 0; level < image.mipLevels; ++level)
        each.levels.push_back(levelLayout(image, level, aspect));
    }
    isWhole_ = seen.doubts.empty() && seen.aspects == formatInfo(image.format).aspects() &&
               static_cast<uint32_t>(std::countr_one(seen.levels)) >= image.mipLevels;
  }

  TexelSet texel(const TexelPlace& place) const override {
    if ((seen_.aspects & place.aspect) == 0 || (seen_.levels >> place.level & 1) == 0)
      return rest_->texel(place);
    for (const Observation::Doubts& doubts : seen_.doubts) {
      if (doubts.aspect == place.aspect && doubts.level == place.level &&
          doubts.layer == place.layer && doubts.texels[size_t{doubts.width} * place.y + place.x])
        return anyTexel(blamedBefore);
    }
    const Aspect& aspect = aspects_[place.aspect == VK_IMAGE_ASPECT_STENCIL_BIT];
    return exactTexel(decodeTexel(
        *aspect.format, aspectBytes(*seen_.data, place.aspect).data() +
                            aspect.levels[place.level].at(place.x, place.y, place.layer)));
  }

  const ImageData* exact() const override { return isWhole_ ? seen_.data.get() : nullptr; }

 private:
  struct Aspect {
    const FormatInfo* format = nullptr;
    std::vector<LevelLayout> levels;
  };

  const Observation& seen_;
  std::shared_ptr<const ImageContents> rest_;
  std::array<Aspect, 2> aspects_;  // The texels, then the stencil.
  bool isWhole_ = false;
};

}  // namespace

std::shared_ptr<const ImageContents> observedImage(const Image& image, const Observation& seen,
                                                   std::shared_ptr<const ImageContents> rest) {
  return std::make_shared<ObservedImage>(image, seen, std::move(rest));
}

std::shared_ptr<const BufferContents> observedBuffer(const Observation& seen,
                                                     const BufferContents& allowed) {
  auto buffer =
      std::make_shared<BufferContents>(std::shared_ptr<const Bytes>(seen.data, &seen.data->texels));
  for (const size_t word : wrongWords(seen.data->texels, allowed))
    buffer->forget(4 * word, 4, blamedBefore);
  return buffer;
}

std::vector<size_t> wrongWords(const Bytes& bytes, const BufferContents& allowed) {
  std::vector<size_t> wrong;
  for (size_t offset = 0; offset < bytes.size(); offset += 4) {
    uint32_t word = 0;
    std::memcpy(&word, &bytes[offset], std::min<size_t>(4, bytes.size() - offset));
    if (!allowed.allows(offset, word)) wrong.push_back(offset / 4);
  }
  return wrong;
}

}  // namespace refrast::oracle
