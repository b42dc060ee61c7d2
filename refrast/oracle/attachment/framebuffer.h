// The attachments of one or more passes, and all that is drawn into them, in order. Passes that
// load what an earlier one stored share a Framebuffer, so that nothing is lost between them.
#pragma once

#include <deque>
#include <mutex>

#include "refrast/interval/memory.h"
#include "refrast/oracle/raster/raster_primitive.h"

namespace refrast::oracle {

struct Surface {
  Plane first;                         // Its layer 0. No image when the slot is free.
  const FormatInfo* format = nullptr;  // The view's.
  const FormatInfo* imageFormat = nullptr;
  std::shared_ptr<const ImageContents> before;  // The image, before the Framebuffer wrote to it.

  bool used() const { return first.image != noId; }
  TexelCodes initial(int32_t x, int32_t y, uint32_t layer, uint32_t sample) const {
    return codesIn(*before, x, y, layer, sample);
  }
  TexelCodes filled(const Fill& fill, int32_t x, int32_t y, uint32_t layer) const {
    return fill.seen ? codesIn(*fill.seen, x, y, layer, 0) : fill.value;
  }
  TexelCodes codesIn(const ImageContents& image, int32_t x, int32_t y, uint32_t layer,
                     uint32_t sample) const;
};

class Framebuffer {
 public:
  Framebuffer(const Latitude& latitude, VkExtent2D extent, uint32_t layerCount, uint32_t samples);

  const Latitude& latitude() const { return latitude_; }
  const Tiling& tiling() const { return fine_.tiling; }
  uint32_t layerCount() const { return layerCount_; }
  uint32_t samples() const { return samples_; }

  // Nothing may replay the framebuffer while these run.
  void add(const Fill& fill);
  // The primitives belong to a draw that outlives the framebuffer.
  void add(std::span<const Primitive> primitives);

  uint32_t size() const { return static_cast<uint32_t>(primitives_.size()); }
  const Primitive& primitive(uint32_t index) const { return primitives_[index]; }

  // The primitives that may cover a sample of a tile, in order.
  std::span<const uint32_t> inTile(int32_t tile) const { return fine_.bins[tile]; }
  // Those that come near these pixels, culled and clipped ones too. The pixels lie in one tile,
  // and nothing is added after the first call.
  std::vector<uint32_t> near(const Rect& pixels) const;

  std::array<Surface, slotCount> surfaces;

 private:
  struct Bins {
    Tiling tiling;
    std::vector<std::vector<uint32_t>> bins;
  };

  std::vector<Rect> findBounds(uint32_t first, const Waiver& waiver) const;
  void bin(uint32_t index, const Rect& bounds);

  const Latitude& latitude_;
  uint32_t layerCount_, samples_;
  std::deque<Fill> fills_;
  std::vector<Primitive> primitives_;
  Bins fine_;
  mutable std::once_flag nearOnce_;
  mutable Bins coarse_;
  mutable std::vector<Rect> nearBounds_;
};

}  // namespace refrast::oracle
