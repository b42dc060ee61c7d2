// A texture with its scene, and calls of the image instructions on plain vectors.
#pragma once

#include "refrast/sampling/image_ops.h"
#include "tests/support/images.h"

namespace refrast {

// Not copyable, as the texture points into the scene.
struct TestTexture {
  TestTexture(Image image, VkImageViewType type, ImageView view = {}) {
    image.contents = initialImageData(image);
    scene.images = {image};
    view.image = 0;
    texture = makeStorageOrSampled(view, type);
  }
  TestTexture(const TestTexture&) = delete;

  Scene scene;
  Texture texture;

 private:
  Texture makeStorageOrSampled(const ImageView& view, VkImageViewType type) {
    ImageData& data = scene.images[0].contents;
    const bool compressed = formatInfo(scene.images[0].format).isCompressed();
    return makeTexture(ImageMemory::writable(scene.images[0], data), view, type,
                       compressed ? Access::read : Access::write);
  }
};

// One operand, with room for whole vectors.
struct Row {
  static constexpr size_t capacity = 160;

  Row() = default;
  template <class T>
  Row(std::initializer_list<T> values) {
    std::memcpy(words.data(), values.begin(), 4 * values.size());
  }
  operator const uint32_t*() const { return words.data(); }

  std::array<uint32_t, capacity> words = {};
};

struct Results {
  Channels channels() {
    return {&rows[0].words[0], &rows[1].words[0], &rows[2].words[0], &rows[3].words[0]};
  }
  Texel texel(size_t lane) const {
    return {rows[0].words[lane], rows[1].words[lane], rows[2].words[lane], rows[3].words[lane]};
  }
  Color color(size_t lane = 0) const { return asColor(texel(lane)); }

  std::array<Row, 4> rows;
};

inline Results sample(const Texture& texture, const Sampler& sampler,
                      const ImageOperands& operands) {
  Results results;
  sampleImage(texture, sampler, operands, results.channels());
  return results;
}

}  // namespace refrast
