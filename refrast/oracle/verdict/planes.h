// The planes of images, in a frame that is to be judged.
#pragma once

#include <memory>

#include "refrast/format/image_layout.h"
#include "refrast/memory/memory_table.h"
#include "refrast/oracle.h"

namespace refrast::oracle {

// Where one plane's texels are, if they are anywhere. A buffer is one row of words.
class PlaneBytes {
 public:
  PlaneBytes() = default;
  // These borrow the bytes, which are all of the plane's aspect, or none.
  PlaneBytes(const Scene& scene, const Plane& plane, ByteSpan bytes);
  PlaneBytes(const Scene& scene, const Frame* frame, const Plane& plane);
  // This copies them, and fills up the last word.
  static PlaneBytes ofBuffer(ByteSpan bytes);

  bool isPresent() const { return bytes_ != nullptr; }
  const VkExtent3D& extent() const { return layout_.extent; }
  const uint8_t* at(int32_t x, int32_t y) const { return bytes_ + layout_.at(x, y); }
  bool hasSameBytes(const PlaneBytes& other) const;
  // One that outlives the bytes that this one borrows.
  PlaneBytes copy() const;

 private:
  LevelLayout layout_;  // Without its offset.
  const uint8_t* bytes_ = nullptr;
  std::shared_ptr<const Bytes> own_;
};

// Every plane of an image.
std::vector<Plane> planesOf(const Scene& scene, Id image);

// Throws Error when an entry or a snapshot of the frame has the wrong size.
void checkFrame(const Scene& scene, const Frame& frame);

// Whether two texels hold the same components.
bool isSameTexel(const FormatInfo& format, const uint8_t* a, const uint8_t* b);

}  // namespace refrast::oracle
