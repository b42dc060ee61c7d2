// An image after a pass has drawn into a part of it.
#pragma once

#include "refrast/oracle/fragment/pixel_replay.h"

namespace refrast::oracle {

// A rectangle of some layers of one aspect and level.
struct ImagePart {
  Plane first;
  uint32_t layerCount = 1;
  Rect rect;

  bool has(const Plane& plane) const {
    return plane.aspect == first.aspect && plane.mipLevel == first.mipLevel &&
           plane.arrayLayer - first.arrayLayer < layerCount;
  }
  bool has(const TexelPlace& place) const {
    return has(Plane{first.image, place.aspect, place.level, place.layer}) &&
           rect.contains(static_cast<int32_t>(place.x), static_cast<int32_t>(place.y));
  }
};

// Replays a tile when one of its texels is first read, and keeps the hull of each.
class RenderedImage final : public ImageContents {
 public:
  // `rest` has the texels outside `part`. `format` is the image's own.
  RenderedImage(const Snapshot& snapshot, const ImagePart& part, const FormatInfo& format,
                std::shared_ptr<const ImageContents> rest);

  TexelSet texel(const TexelPlace& place) const override;

  // The last one that wrote to this plane, with nothing but other passes after it; or null.
  static const RenderedImage* find(const ImageContents& contents, const Plane& plane);

  const Snapshot& snapshot() const { return snapshot_; }
  const ImagePart& part() const { return part_; }

 private:
  struct Tile {
    std::once_flag once;
    std::vector<TexelSet> texels;
  };

  uint32_t samples() const;
  std::vector<TexelSet> replayTile(int32_t tile, uint32_t layer) const;

  Snapshot snapshot_;
  ImagePart part_;
  const FormatInfo& format_;
  std::shared_ptr<const ImageContents> rest_;
  mutable std::once_flag tilesOnce_;
  mutable std::unique_ptr<Tile[]> tiles_;
};

// `rest`, with a part of it undefined.
std::shared_ptr<const ImageContents> spoilImage(const ImagePart& part, const Cause& cause,
                                                std::shared_ptr<const ImageContents> rest);

}  // namespace refrast::oracle
