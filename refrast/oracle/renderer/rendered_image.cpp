#include "refrast/oracle/renderer/rendered_image.h"

namespace refrast::oracle {
namespace {

class SpoiledImage final : public ImageContents {
 public:
  SpoiledImage(const ImagePart& part, const Cause& cause, std::shared_ptr<const ImageContents> rest)
      : part_(part), cause_(cause), rest_(std::move(rest)) {}

  TexelSet texel(const TexelPlace& place) const override {
    return part_.has(place) ? anyTexel(cause_) : rest_->texel(place);
  }

 private:
  ImagePart part_;
  const Cause& cause_;
  std::shared_ptr<const ImageContents> rest_;
};

}  // namespace

RenderedImage::RenderedImage(const Snapshot& snapshot, const ImagePart& part,
                             const FormatInfo& format, std::shared_ptr<const ImageContents> rest)
    : snapshot_(snapshot), part_(part), format_(format), rest_(std::move(rest)) {}

uint32_t RenderedImage::samples() const {
  return snapshot_.resolveMode == VK_RESOLVE_MODE_NONE ? snapshot_.framebuffer->samples() : 1;
}

TexelSet RenderedImage::texel(const TexelPlace& place) const {
  if (!part_.has(place)) return rest_->texel(place);
  const Tiling& tiling = snapshot_.framebuffer->tiling();
  const size_t count = tiling.count();
  std::call_once(tilesOnce_, [&] { tiles_ = std::make_unique<Tile[]>(count * part_.layerCount); });
  const auto x = static_cast<int32_t>(place.x), y = static_cast<int32_t>(place.y);
  const uint32_t layer = place.layer - part_.first.arrayLayer;
  Tile& tile = tiles_[count * layer + tiling.at(x, y)];
  std::call_once(tile.once, [&] { tile.texels = replayTile(tiling.at(x, y), layer); });
  return tile.texels[(y % tiling.size * tiling.size + x % tiling.size) * samples() + place.sample];
}

std::vector<TexelSet> RenderedImage::replayTile(int32_t tile, uint32_t layer) const {
  const Tiling& tiling = snapshot_.framebuffer->tiling();
  const FormatInfo& format = snapshot_.format();
  const Rect rect = tiling.tile(tile);
  std::vector<TexelSet> texels(size_t{samples()} * tiling.size * tiling.size);
  // On the heap, since a chain of passes nests these calls.
  const auto replay = std::make_unique<PixelReplay>();
  replay->loadTile(*snapshot_.framebuffer, snapshot_.end, tile, layer);
  for (int32_t y = rect.y0; y < rect.y1; ++y) {
    for (int32_t x = rect.x0; x < rect.x1; ++x) {
      replay->seek(x, y, {.anyAnisotropy = true});
      for (uint32_t sample = 0; sample < samples(); ++sample) {
        const TexelSet stored =
            storedOfCodes(format, replay->possibilities(snapshot_, sample).hull());
        texels[((y - rect.y0) * tiling.size + x - rect.x0) * samples() + sample] =
            &format == &format_ ? stored : reinterpretTexel(format, format_, stored);
      }
    }
  }
  return texels;
}

const RenderedImage* RenderedImage::find(const ImageContents& contents, const Plane& plane) {
  const auto* image = dynamic_cast<const RenderedImage*>(&contents);
  while (image && !image->part_.has(plane))
    image = dynamic_cast<const RenderedImage*>(image->rest_.get());
  return image;
}

std::shared_ptr<const ImageContents> spoilImage(const ImagePart& part, const Cause& cause,
                                                std::shared_ptr<const ImageContents> rest) {
  return std::make_shared<SpoiledImage>(part, cause, std::move(rest));
}

}  // namespace refrast::oracle
