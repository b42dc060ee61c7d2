#include "refrast/attachment/tile.h"

#include <cstring>

#include "refrast/raster/texel_size.h"
#include "refrast/transfer/resolve.h"

namespace refrast {
namespace {

// Calls copy(pixel of the tile, bytes into the image's row, bytes) for all of one row of `area`.
// Pixels lie in the tile in pairs.
template <class Size, class Copy>
void forEachSpan(const Rect& area, int32_t y, Size size, Copy copy) {
  const uint32_t rowStart = pixelAt(0, y);
  if (area.x0 != 0 || area.x1 != tileWidth) {
    for (int32_t x = area.x0; x < area.x1; ++x) {
      copy((rowStart + pixelAt(x, 0)) * size, (x - area.x0) * size, size);
    }
    return;
  }
#pragma GCC unroll 4
  for (size_t block = 0; block < blocksAcross; ++block) {
    const size_t inTile = (rowStart + block * blockLanes) * size, inRow = block * blockSize * size;
    copy(inTile, inRow, 2 * size);
    copy(inTile + laneAt(2, 0) * size, inRow + 2 * size, 2 * size);
  }
}

// A tile's rows are too short for the CPU to see the next one coming. `row` is row y of `area`.
[[gnu::always_inline]] inline void prefetchRow(const uint8_t* row, const Surface& surface,
                                               const Rect& area, int32_t y) {
  constexpr int32_t rowsAhead = 4;
  constexpr size_t line = 64;
  if (y + rowsAhead >= area.y1) return;
  const uint8_t* ahead = row + rowsAhead * surface.layout.rowBytes;
  const size_t size = (area.x1 - area.x0) * surface.layout.texelBytes;
  for (size_t at = 0; at < size; at += line) __builtin_prefetch(ahead + at, 1);
  __builtin_prefetch(ahead + size - 1, 1);
}

void repeat(const uint8_t* texel, size_t texelBytes, size_t count, uint8_t* out) {
  std::memcpy(out, texel, texelBytes);
  const size_t size = count * texelBytes;
  for (size_t done = texelBytes; done < size; done *= 2) {
    std::memcpy(out + done, out, std::min(done, size - done));
  }
}

}  // namespace

void Tile::begin(const Framebuffer& framebuffer, uint32_t index, bool fresh) {
  const TileGrid& grid = framebuffer.grid;
  framebuffer_ = &framebuffer;
  layer_ = index / grid.perLayer();
  x_ = static_cast<int32_t>(index % grid.across) * tileWidth;
  y_ = static_cast<int32_t>(index % grid.perLayer() / grid.across) * tileHeight;
  area_ = framebuffer.area.shifted(-x_, -y_).intersect({0, 0, tileWidth, tileHeight});
  for (uint32_t i = 0; i < Framebuffer::targetCount; ++i) {
    copies_[i].loaded = false;
    copies_[i].changed = copies_[i].cleared = fresh && framebuffer.targets[i].clears;
  }
}

void Tile::load(uint32_t target) {
  const RenderTarget& from = framebuffer_->targets[target];
  const size_t texelBytes = from.format->texelBytes, texels = framebuffer_->samples * tilePixels;
  Copy& copy = copies_[target];
  copy.bytes.reserve((texels + 1) * texelBytes);
  copy.loaded = true;
  if (copy.cleared) return repeat(from.clearTexel.data(), texelBytes, texels, copy.bytes.data());
  withTexelSize(texelBytes, [&](auto size) {
    for (uint32_t s = 0; s < framebuffer_->samples; ++s) {
      uint8_t* plane = copy.bytes.data() + s * tilePixels * texelBytes;
      for (int32_t y = area_.y0; y < area_.y1; ++y) {
        const uint8_t* row = from.surface.at(x_ + area_.x0, y_ + y, layer_, s);
        forEachSpan(area_, y, size, [=](size_t inTile, size_t inRow, size_t bytes) {
          std::memcpy(plane + inTile, row + inRow, bytes);
        });
      }
    }
  });
}

void Tile::copyOut(const uint8_t* plane, const Surface& surface, uint32_t sample) const {
  withTexelSize(surface.layout.texelBytes, [&](auto size) {
    for (int32_t y = area_.y0; y < area_.y1; ++y) {
      uint8_t* row = surface.at(x_ + area_.x0, y_ + y, layer_, sample);
      prefetchRow(row, surface, area_, y);
      forEachSpan(area_, y, size, [=](size_t inTile, size_t inRow, size_t bytes) {
        std::memcpy(row + inRow, plane + inTile, bytes);
      });
    }
  });
}

void Tile::fill(const uint8_t* texel, const Surface& surface, uint32_t sample) const {
  const size_t texelBytes = surface.layout.texelBytes, count = area_.x1 - area_.x0;
  uint8_t row[tileWidth * maxTexelBytes];
  repeat(texel, texelBytes, count, row);
  for (int32_t y = area_.y0; y < area_.y1; ++y) {
    uint8_t* out = surface.at(x_ + area_.x0, y_ + y, layer_, sample);
    prefetchRow(out, surface, area_, y);
    std::memcpy(out, row, count * texelBytes);
  }
}

void Tile::store() {
  for (uint32_t i = 0; i < Framebuffer::targetCount && !area_.empty(); ++i) {
    const RenderTarget& target = framebuffer_->targets[i];
    Copy& copy = copies_[i];
    for (uint32_t s = 0; s < framebuffer_->samples && copy.changed; ++s) {
      if (copy.loaded) {
        copyOut(copy.bytes.data() + s * tilePixels * target.format->texelBytes, target.surface, s);
      } else {
        fill(target.clearTexel.data(), target.surface, s);
      }
    }
    copy.changed = false;
  }
}

void Tile::resolve() {
  const uint32_t samples = framebuffer_->samples;
  for (uint32_t i = 0; i < Framebuffer::targetCount && !area_.empty(); ++i) {
    const RenderTarget& target = framebuffer_->targets[i];
    if (target.resolveMode == VK_RESOLVE_MODE_NONE) continue;
    const size_t planeBytes = size_t{tilePixels} * target.format->texelBytes;
    resolved_.reserve(planeBytes);
    if (copies_[i].cleared && !copies_[i].loaded) {
      resolveTexels(*target.format, target.resolveMode, target.clearTexel.data(), 0, samples, 1,
                    resolved_.data());
      fill(resolved_.data(), target.resolveSurface, 0);
    } else {
      resolveTexels(*target.format, target.resolveMode, planes(i, false), planeBytes, samples,
                    tilePixels, resolved_.data());
      copyOut(resolved_.data(), target.resolveSurface, 0);
    }
  }
}

}  // namespace refrast
