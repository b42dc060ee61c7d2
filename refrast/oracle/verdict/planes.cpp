#include "refrast/oracle/verdict/planes.h"

#include <cstring>

#include "refrast/base/fail.h"
#include "refrast/format/image_layout.h"

namespace refrast::oracle {

std::vector<Plane> planesOf(const Scene& scene, Id id) {
  const Image& image = scene.images[id];
  std::vector<Plane> planes;
  for (const VkImageAspectFlagBits aspect :
       {VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT}) {
    if ((formatInfo(image.format).aspects() & aspect) == 0) continue;
    for (uint32_t level = 0; level < image.mipLevels; ++level) {
      const uint32_t layers = image.arrayLayers * levelExtent(image, level).depth;
      for (uint32_t layer = 0; layer < layers; ++layer)
        planes.push_back({id, aspect, level, layer});
    }
  }
  return planes;
}

void checkFrame(const Scene& scene, const Frame& frame) {
  if (frame.images.size() > scene.images.size() || frame.buffers.size() > scene.buffers.size()) {
    failInvalid("the frame has more images or buffers than its scene");
  }
  const auto check = [](const Bytes& bytes, size_t size, const char* kind,
                        const std::string& name) {
    if (bytes.empty() || bytes.size() == size) return;
    failInvalid("the frame has {} bytes for {} '{}', which takes {}", bytes.size(), kind, name,
                size);
  };
  for (size_t i = 0; i < frame.images.size(); ++i) {
    const Image& image = scene.images[i];
    check(frame.images[i].texels, aspectSize(image), "image", image.name);
    check(frame.images[i].stencil, aspectSize(image, VK_IMAGE_ASPECT_STENCIL_BIT),
          "the stencil of image", image.name);
  }
  for (size_t i = 0; i < frame.buffers.size(); ++i) {
    check(frame.buffers[i], scene.buffers[i].contents.size(), "buffer", scene.buffers[i].name);
  }
}

bool isSameTexel(const FormatInfo& format, const uint8_t* a, const uint8_t* b) {
  // The byte above a 24-bit depth is undefined.
  const size_t size = format.hasDepth ? format.components[0].bits / 8 : format.texelBytes;
  return std::memcmp(a, b, size) == 0;
}

}  // namespace refrast::oracle
