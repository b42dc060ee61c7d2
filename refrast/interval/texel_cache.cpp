#include "refrast/interval/texel_cache.h"

#include <cstring>
#include <mutex>

#include "refrast/interval/conversion.h"

namespace refrast {
namespace {

struct FloatRange {
  float lo, hi;  // NaN for a value that cannot be filtered.
};

FloatRange filterableRange(const ValueSet& value) {
  if (!value.isOrdinary() && value.floatCause()) return {NAN, NAN};
  if (value.floats().magnitude() > largestFiltered) return {NAN, NAN};
  return {value.lowFloat(), value.highFloat()};
}

FloatRange rangeOfCode(const Component& component, uint32_t code) {
  return filterableRange(
      readComponent(component, ValueSet::exact(decodeComponent(component, code))));
}

constexpr uint32_t mostTabledBits = 16;

// By code. Needs at most mostTabledBits.
const FloatRange* rangeTable(const Component& component) {
  struct Table {
    std::once_flag once;
    std::vector<FloatRange> ranges;
  };
  constexpr size_t kinds = 16;
  static std::array<std::array<Table, mostTabledBits + 1>, kinds> tables;
  Table& table = tables.at(static_cast<size_t>(component.kind))[component.bits];
  std::call_once(table.once, [&] {
    for (uint32_t code = 0; code <= component.mask(); ++code)
      table.ranges.push_back(rangeOfCode(component, code));
  });
  return table.ranges.data();
}

// Reads the texels of one texture.
class BoxReader {
 public:
  BoxReader() = default;
  explicit BoxReader(const TextureSet& texture) : texture_(&texture) {
    const FormatInfo& format = *texture.shape().format;
    direct_ = texture.shape().bytes && !format.isCompressed() && !format.sharedExponent &&
              format.components[0].bits <= 32;
    static constexpr std::array<FloatRange, 2> absent = {{{0, 0}, {1, 1}}};
    tabled_ = direct_ && format.components[0].bits <= mostTabledBits;
    for (uint32_t c = 0; tabled_ && c < 4; ++c) {
      const Component& component = format.components[c];
      channels_[c] = c < format.componentCount
                         ? Channel{rangeTable(component), component.shift, component.mask()}
                         : Channel{&absent[c == 3], 0, 0};
    }
  }

  ColorBox read(const TexelAddress& at) const {
    const Texture& shape = texture_->shape();
    const FormatInfo& format = *shape.format;
    if (!direct_) {
      const TexelSet texel = texture_->read(at);
      return boxOf([&](size_t c) { return filterableRange(texel[c]); });
    }
    const uint8_t* bytes = shape.bytes + shape.levels[at.level].at(at.x, at.y, at.layer);
    if (!tabled_) {
      return boxOf([&](size_t c) -> FloatRange {
        if (c >= format.componentCount) return {c == 3 ? 1.0f : 0, c == 3 ? 1.0f : 0};
        uint32_t word = 0;
        std::memcpy(&word, bytes + format.components[c].shift / 8, sizeof word);
        return rangeOfCode(format.components[c], word & format.components[c].mask());
      });
    }
    const uint64_t bits = loadBits(bytes, format.texelBytes);
    return boxOf([&](size_t c) {
      return channels_[c].table[bits >> channels_[c].shift & channels_[c].mask];
    });
  }

 private:
  struct Channel {
    const FloatRange* table;
    uint32_t shift, mask;
  };

  template <class Range>
  static ColorBox boxOf(Range range) {
    const FloatRange r = range(0), g = range(1), b = range(2), a = range(3);
    return {Float4{r.lo, g.lo, b.lo, a.lo}, Float4{r.hi, g.hi, b.hi, a.hi}};
  }

  const TextureSet* texture_ = nullptr;
  bool direct_ = false, tabled_ = false;
  std::array<Channel, 4> channels_ = {};
};

constexpr int32_t cachedSide = 8;  // So a uint64_t has a bit for each texel of a tile.

class TexelCache {
 public:
  struct Tile {
    uint64_t texture = 0, place = 0;
    uint64_t known = 0, unfit = 0;
    // The last hull that was asked for.
    uint64_t hullOf = 0;
    ColorBox hull;
    ColorBox* boxes = nullptr;
  };

  static TexelCache& ofThread() {
    thread_local std::unique_ptr<TexelCache> cache;
    if (!cache) cache = std::make_unique<TexelCache>();
    return *cache;
  }

  // Calls visit(tile, texels, part) for each tile's part of the rectangle.
  template <class Visit>
  bool forEachPart(const TextureSet& texture, const TexelRect& rect, Visit visit) {
    constexpr int32_t last = cachedSide - 1;
    constexpr uint64_t firstColumn = 0x0101010101010101;
    TexelRect part = rect;
    for (part.y0 = rect.y0; part.y0 <= rect.y1; part.y0 = part.y1 + 1) {
      part.y1 = std::min(part.y0 | last, rect.y1);
      const uint64_t rows = (firstColumn << cachedSide * (part.y0 & last)) &
                            (firstColumn >> cachedSide * (~part.y1 & last));
      for (part.x0 = rect.x0; part.x0 <= rect.x1; part.x0 = part.x1 + 1) {
        part.x1 = std::min(part.x0 | last, rect.x1);
        const uint64_t texels = rows * ((2u << (part.x1 & last)) - (1u << (part.x0 & last)));
        Tile& tile = find(texture, part, texels);
        if (tile.unfit & texels) return false;
        visit(tile, texels, part);
      }
    }
    return true;
  }

 private:
  static constexpr size_t tileCount = 1024, tileTexels = size_t{cachedSide} * cachedSide;

  Tile& find(const TextureSet& texture, const TexelRect& part, uint64_t texels) {
    const uint64_t x = static_cast<uint32_t>(part.x0) / cachedSide,
                   y = static_cast<uint32_t>(part.y0) / cachedSide,
                   level = static_cast<uint32_t>(part.level),
                   layer = static_cast<uint32_t>(part.layer);
    const uint64_t place = x | y << 20 | layer << 40 | level << 60;
    Tile& tile =
        tiles_[(x + 23 * y + 167 * level + 311 * layer + 633 * texture.serial()) % tileCount];
    if (tile.texture != texture.serial() || tile.place != place || (texels & ~tile.known) != 0)
      fill(tile, texture, part, place, texels);
    return tile;
  }

  [[gnu::noinline]] void fill(Tile& tile, const TextureSet& texture, const TexelRect& part,
                              uint64_t place, uint64_t texels) {
    const auto claim = [&] {
      if (tile.texture == texture.serial() && tile.place == place) return;
      const auto index = static_cast<size_t>(&tile - tiles_.data());
      tile.texture = texture.serial();
      tile.place = place;
      tile.known = tile.unfit = tile.hullOf = 0;
      tile.boxes = &boxes_[index * tileTexels];
    };
    Reader& kept = readers_[texture.serial() % readers_.size()];
    if (kept.texture != texture.serial()) kept = {texture.serial(), BoxReader(texture)};
    const BoxReader reader = kept.reader;
    // A texel that is not exact may be made by sampling, which takes over tiles of this cache.
    std::array<ColorBox, tileTexels> read;
    claim();
    if (texture.shape().bytes) texels &= ~tile.known;
    const int32_t x = part.x0 & -cachedSide, y = part.y0 & -cachedSide;
    for (uint64_t rest = texels; rest != 0; rest &= rest - 1) {
      const int32_t i = std::countr_zero(rest);
      read[i] = reader.read({x + i % cachedSide, y + i / cachedSide, part.layer, part.level});
    }
    claim();
    tile.known |= texels;
    for (uint64_t rest = texels; rest != 0; rest &= rest - 1) {
      const int32_t i = std::countr_zero(rest);
      tile.boxes[i] = read[i];
      if (anyTrue(~(read[i].lo <= read[i].hi))) tile.unfit |= uint64_t{1} << i;
    }
  }

  struct Reader {
    uint64_t texture = 0;
    BoxReader reader;
  };

  std::array<Tile, tileCount> tiles_;
  std::array<Reader, 64> readers_;
  std::unique_ptr<ColorBox[]> boxes_ =
      std::make_unique_for_overwrite<ColorBox[]>(tileCount * tileTexels);
};

const ColorBox* firstOfRow(const TexelCache::Tile& tile, int32_t x, int32_t y) {
  return tile.boxes + ((y & (cachedSide - 1)) * cachedSide + (x & (cachedSide - 1)));
}

}  // namespace

bool readBoxes(const TextureSet& texture, const TexelRect& rect, ColorBox* out) {
  const ptrdiff_t width = rect.x1 - rect.x0 + 1;
  return TexelCache::ofThread().forEachPart(
      texture, rect, [&](const TexelCache::Tile& tile, uint64_t, const TexelRect& part) {
        for (int32_t y = part.y0; y <= part.y1; ++y) {
          const ColorBox* from = firstOfRow(tile, part.x0, y);
          ColorBox* to = out + (y - rect.y0) * width + (part.x0 - rect.x0);
          for (int32_t x = 0; x <= part.x1 - part.x0; ++x) to[x] = {from[x].lo, from[x].hi};
        }
      });
}

bool addBoxes(const TextureSet& texture, const TexelRect& rect, ColorBox& hull) {
  return TexelCache::ofThread().forEachPart(
      texture, rect, [&](TexelCache::Tile& tile, uint64_t texels, const TexelRect&) {
        if (tile.hullOf != texels) {
          // Two hulls take turns, so that neither waits for its last step.
          ColorBox low = ColorBox::none(), high = low;
          for (uint64_t rest = texels; rest != 0; rest &= rest - 1) {
            low.add(tile.boxes[std::countr_zero(rest)]);
            std::swap(low, high);
          }
          low.add(high);
          tile.hull = low;
          tile.hullOf = texels;
        }
        hull.add(tile.hull);
      });
}

bool addLevel(const TextureSet& texture, int32_t level, ColorBox& hull) {
  const Texture& shape = texture.shape();
  const VkExtent3D& extent = shape.levels[level].extent;
  const uint32_t layers = shape.dimensions() == 3 ? extent.depth : shape.layerCount;
  const std::optional<ColorBox> all = texture.contents().rememberHull(
      {*texture.place({.level = level}), layers, shape.format}, [&]() -> std::optional<ColorBox> {
        ColorBox box = ColorBox::none();
        TexelRect rect = {level,
                          0,
                          0,
                          0,
                          static_cast<int32_t>(extent.width) - 1,
                          static_cast<int32_t>(extent.height) - 1};
        for (; rect.layer < static_cast<int32_t>(layers); ++rect.layer) {
          if (!addBoxes(texture, rect, box)) return std::nullopt;
        }
        return box;
      });
  if (all) hull.add(*all);
  return all.has_value();
}

}  // namespace refrast
