#include "refrast/oracle/verdict/planes.h"

#include <algorithm>
#include <cstring>

#include "refrast/base/fail.h"

namespace refrast::oracle {

PlaneBytes::PlaneBytes(const Scene& scene, const Plane& plane, ByteSpan bytes)
    : layout_(levelLayout(scene.images[plane.image], plane.mipLevel, plane.aspect)),
      bytes_(bytes.empty() ? nullptr : bytes.data() + layout_.at(0, 0, plane.arrayLayer)) {
  layout_.offset = 0;
}

PlaneBytes::PlaneBytes(const Scene& scene, const Frame* frame, const Plane& plane)
    : PlaneBytes(scene, plane,
                 frame && plane.image < frame->images.size()
                     ? ByteSpan(aspectBytes(frame->images[plane.image], plane.aspect))
                     : ByteSpan()) {}

PlaneBytes PlaneBytes::ofBuffer(ByteSpan bytes) {
  PlaneBytes row;
  if (bytes.empty()) return row;
  Bytes words((bytes.size() + 3) / 4 * 4);
  std::ranges::copy(bytes, words.begin());
  row.layout_ = {.extent = {static_cast<uint32_t>(words.size() / 4), 1, 1},
                 .texelBytes = 4,
                 .planeBytes = words.size()};
  row.own_ = std::make_shared<const Bytes>(std::move(words));
  row.bytes_ = row.own_->data();
  return row;
}

bool PlaneBytes::hasSameBytes(const PlaneBytes& other) const {
  return bytes_ && other.bytes_ && std::memcmp(bytes_, other.bytes_, layout_.planeBytes) == 0;
}

PlaneBytes PlaneBytes::copy() const {
  PlaneBytes result = *this;
  if (own_ || !bytes_) return result;
  result.own_ = std::make_shared<const Bytes>(bytes_, bytes_ + layout_.planeBytes);
  result.bytes_ = result.own_->data();
  return result;
}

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
  const auto checkImage = [&](const ImageData& data, const Image& image) {
    check(data.texels, aspectSize(image), "image", image.name);
    check(data.stencil, aspectSize(image, VK_IMAGE_ASPECT_STENCIL_BIT), "the stencil of image",
          image.name);
  };
  const auto checkBuffer = [&](const Bytes& bytes, const Buffer& buffer) {
    check(bytes, buffer.contents.size(), "buffer", buffer.name);
  };
  for (size_t i = 0; i < frame.images.size(); ++i) checkImage(frame.images[i], scene.images[i]);
  for (size_t i = 0; i < frame.buffers.size(); ++i) checkBuffer(frame.buffers[i], scene.buffers[i]);
  for (const Frame::Snapshot& each : frame.snapshots) {
    if (each.image < scene.images.size() && each.buffer == noId) {
      checkImage(each.data, scene.images[each.image]);
    } else if (each.buffer < scene.buffers.size() && each.image == noId) {
      checkBuffer(each.data.texels, scene.buffers[each.buffer]);
    } else {
      failInvalid("the frame has a snapshot that is not of one image or buffer of its scene");
    }
  }
}

bool isSameTexel(const FormatInfo& format, const uint8_t* a, const uint8_t* b) {
  // The byte above a 24-bit depth is undefined.
  const size_t size = format.hasDepth ? format.components[0].bits / 8 : format.texelBytes;
  return std::memcmp(a, b, size) == 0;
}

}  // namespace refrast::oracle
