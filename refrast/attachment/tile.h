// One thread's copy of a tile of the attachments, which stays in cache while it is drawn.
#pragma once

#include "refrast/attachment/framebuffer.h"
#include "refrast/raster/aligned_buffer.h"

namespace refrast {

// Texels keep their format's bytes, in the order of grid.h, with one plane for each sample.
class Tile {
 public:
  // `fresh`: the load operations have yet to happen here.
  void begin(const Framebuffer& framebuffer, uint32_t index, bool fresh);

  int32_t x() const { return x_; }
  int32_t y() const { return y_; }

  // A target's planes, loaded or cleared at first use. After them is room for one spare texel.
  uint8_t* planes(uint32_t target, bool forWriting) {
    Copy& copy = copies_[target];
    if (!copy.loaded) load(target);
    copy.changed |= forWriting;
    return copy.bytes.data();
  }

  // Brings the attachments up to date.
  void store();
  // Vulkan spec, renderpass-resolve-operations. Call it after store().
  void resolve();

 private:
  struct Copy {
    AlignedBuffer<uint8_t> bytes;
    bool loaded = false;
    bool changed = false;  // It differs from the attachment.
    bool cleared = false;  // It is all the clear value, unless it is loaded.
  };

  void load(uint32_t target);
  void copyOut(const uint8_t* plane, const Surface& surface, uint32_t sample) const;
  void fill(const uint8_t* texel, const Surface& surface, uint32_t sample) const;

  const Framebuffer* framebuffer_ = nullptr;
  int32_t x_ = 0, y_ = 0;
  uint32_t layer_ = 0;
  Rect area_;  // The part in the render area, from the tile's corner.
  std::array<Copy, Framebuffer::targetCount> copies_;
  AlignedBuffer<uint8_t> resolved_;
};

}  // namespace refrast
