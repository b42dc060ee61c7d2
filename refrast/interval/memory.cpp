#include "refrast/interval/memory.h"

#include <mutex>

#include "refrast/format/codec.h"
#include "refrast/format/image_layout.h"
#include "refrast/interval/block_decoding.h"

namespace refrast {
namespace {

class ExactImage final : public ImageContents {
 public:
  // With no data it stands for the image's initial contents, which are made when they are needed.
  ExactImage(const Image& image, ImageData data) : image_(image), data_(std::move(data)) {
    for (uint32_t level = 0; level < image.mipLevels; ++level) {
      layouts_.push_back(
          {levelLayout(image, level), levelLayout(image, level, VK_IMAGE_ASPECT_STENCIL_BIT)});
    }
  }

  TexelSet texel(const TexelPlace& place) const override {
    const FormatInfo& format = aspectInfo(image_.format, place.aspect);
    const LevelLayout& layout = layouts_[place.level][place.aspect == VK_IMAGE_ASPECT_STENCIL_BIT];
    const uint32_t block = format.blockSize();
    const uint8_t* bytes = aspectBytes(*exact(), place.aspect).data() +
                           layout.at(place.x / block, place.y / block, place.layer, place.sample);
    if (!format.isCompressed()) return exactTexel(decodeTexel(format, bytes));
    return decodeBlockTexelSet(format, bytes, place.x % block, place.y % block);
  }

  const ImageData* exact() const override {
    std::call_once(filled_, [this] {
      if (data_.texels.empty() && data_.stencil.empty()) data_ = initialImageData(image_);
    });
    return &data_;
  }

 private:
  const Image& image_;
  std::vector<std::array<LevelLayout, 2>> layouts_;  // By level: of the texels and of the stencil.
  mutable std::once_flag filled_;
  mutable ImageData data_;
};

class UnknownImage final : public ImageContents {
 public:
  explicit UnknownImage(const Cause& cause) : cause_(cause) {}

  TexelSet texel(const TexelPlace& /*place*/) const override { return anyTexel(cause_); }

 private:
  const Cause& cause_;
};

}  // namespace

std::optional<ColorBox> ImageContents::rememberHull(
    const Layers& layers, const std::function<std::optional<ColorBox>()>& find) const {
  std::unique_lock lock(hullsMutex_);
  for (const auto& [known, hull] : hulls_) {
    if (known == layers) return hull;
  }
  lock.unlock();
  const std::optional<ColorBox> hull = find();
  lock.lock();
  hulls_.emplace_back(layers, hull);
  return hull;
}

std::shared_ptr<const ImageContents> exactImage(const Image& image, ImageData data) {
  return std::make_shared<ExactImage>(image, std::move(data));
}

std::shared_ptr<const ImageContents> unknownImage(const Cause& cause) {
  return std::make_shared<UnknownImage>(cause);
}

Memory initialMemory(const Scene& scene) {
  Memory memory;
  for (const Image& image : scene.images) memory.images.push_back(exactImage(image, {}));
  for (const Buffer& buffer : scene.buffers) {
    const std::shared_ptr<const Bytes> borrowed(std::shared_ptr<void>(), &buffer.contents);
    memory.buffers.push_back(std::make_shared<BufferContents>(borrowed));
  }
  return memory;
}

}  // namespace refrast
