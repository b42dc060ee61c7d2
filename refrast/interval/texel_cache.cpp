#include "refrast/interval/texel_cache.h"

#include <mutex>

#include "refrast/interval/block_decoding.h"
#include "refrast/interval/conversion.h"

namespace refrast {

struct FloatRange {
  float lo, hi;  // NaN for a value that cannot be filtered.
};

namespace {

inline FloatRange filterableRange(const ValueSet& value) {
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

}  // namespace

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

  [[gnu::always_inline]] ColorBox read(int32_t x, int32_t y, int32_t layer, int32_t level) const {
    if (!tabled_) return readWithoutTables({x, y, layer, level});
    const Texture& shape = texture_->shape();
    const uint64_t bits =
        loadBits(shape.bytes + shape.levels[level].at(x, y, layer), shape.format->texelBytes);
    return boxOf([&](size_t c) {
      return channels_[c].table[bits >> channels_[c].shift & channels_[c].mask];
    });
  }

 private:
  struct Channel {
    const FloatRange* table;
    uint32_t shift, mask;
  };

  ColorBox readWithoutTables(const TexelAddress& at) const {
    const Texture& shape = texture_->shape();
    const FormatInfo& format = *shape.format;
    if (!direct_) {
      const TexelSet texel = texture_->read(at);
      return boxOf([&](size_t c) { return filterableRange(texel[c]); });
    }
    const uint8_t* bytes = shape.bytes + shape.levels[at.level].at(at.x, at.y, at.layer);
    return boxOf([&](size_t c) -> FloatRange {
      if (c >= format.componentCount) return {c == 3 ? 1.0f : 0, c == 3 ? 1.0f : 0};
      const Component& component = format.components[c];
      const auto code = static_cast<uint32_t>(loadBits(bytes + component.shift / 8, 4));
      return format.isFloat() ? filterableRange(ValueSet::exact(code))
                              : rangeOfCode(component, code & component.mask());
    });
  }

  template <class Range>
  [[gnu::always_inline]] static ColorBox boxOf(Range range) {
    const FloatRange r = range(0), g = range(1), b = range(2), a = range(3);
    return {Float4{r.lo, g.lo, b.lo, a.lo}, Float4{r.hi, g.hi, b.hi, a.hi}};
  }

  const TextureSet* texture_ = nullptr;
  bool direct_ = false, tabled_ = false;
  std::array<Channel, 4> channels_ = {};
};

namespace {

// The 4x4 texels at the start of a tile, and how far the other three quarters lie from them.
constexpr uint64_t firstQuarter = 0x0F0F0F0F;
constexpr std::array quarterStarts = {0, 4, 32, 36};

// Each quarter that has one of these texels.
uint64_t wholeQuarters(uint64_t texels) {
  uint64_t all = 0;
  for (const int start : quarterStarts)
    all |= texels >> start & firstQuarter ? firstQuarter << start : 0;
  return all;
}

// Fills a quarter of a tile from one block of BC1 to BC5, which has few colours.
void decodeQuarter(const FormatInfo& format, const uint8_t* block, ColorBox* quarter) {
  std::array<const ColorBox*, 64> withIndex;
  uint64_t seen = 0;
  for (uint32_t i = 0; i < 16; ++i) {
    const uint32_t x = i % 4, y = i / 4, index = paletteIndex(format, block, x, y);
    ColorBox& box = quarter[8 * y + x];
    box = seen >> index & 1 ? *withIndex[index] : decodeBlockBox(format, block, x, y);
    seen |= uint64_t{1} << index;
    withIndex[index] = &box;
  }
}

// The texels of a tile in these of its columns and rows.
uint64_t texelsOfTile(TexelRun columns, TexelRun rows) {
  constexpr uint64_t firstColumn = 0x0101010101010101;
  return ((firstColumn << 8 * (rows.first & 7)) & (firstColumn >> 8 * (~rows.last & 7))) *
         ((2u << (columns.last & 7)) - (1u << (columns.first & 7)));
}

}  // namespace

struct CachedTexels::Store {
  struct Reader {
    uint64_t texture = 0;
    BoxReader reader;
  };
  using Boxes = std::array<ColorBox, size_t{side} * side>;

  static Store* ofThread() {
    thread_local Store* store = nullptr;
    if (store) [[likely]]
      return store;
    thread_local const std::unique_ptr<Store> owned = std::make_unique<Store>();
    return store = owned.get();
  }

  std::array<Tile, tileCount> tiles;
  std::array<Reader, 64> readers;
  std::unique_ptr<Boxes[]> boxes = std::make_unique_for_overwrite<Boxes[]>(tileCount);
};

CachedTexels::CachedTexels(const TextureSet& texture, int32_t level, int32_t layer)
    : texture_(texture),
      level_(level),
      layer_(layer),
      serial_(texture.serial()),
      plane_(static_cast<uint64_t>(layer) << 40 | static_cast<uint64_t>(level) << 60),
      start_(static_cast<uint32_t>(633 * serial_ + 167 * level + 311 * layer)),
      store_(Store::ofThread()),
      tiles_(store_->tiles.data()) {}

bool CachedTexels::fill(Tile& tile, int32_t x, int32_t y, uint64_t texels) const {
  const auto claim = [&] {
    if (holds(tile, x, y, 0)) return;
    tile.texture = serial_;
    tile.place = placeOf(x, y);
    tile.fit = tile.unfit = tile.hullOf = 0;
    tile.boxes = store_->boxes[&tile - tiles_].data();
  };
  claim();
  if (tile.unfit & texels) return false;
  Store::Reader& kept = store_->readers[serial_ % store_->readers.size()];
  if (kept.texture != serial_) kept = {serial_, BoxReader(texture_)};
  const BoxReader reader = kept.reader;

  // Exact texels are cheap, so it reads ahead. The others may be made by sampling, which takes over
  // tiles of this cache.
  const bool exact = texture_.shape().bytes != nullptr;
  const VkExtent3D& extent = texture_.shape().levels[level_].extent;
  const int32_t left = x & ~last, top = y & ~last;
  const uint64_t inside =
      texelsOfTile({left, std::min(x | last, static_cast<int32_t>(extent.width) - 1)},
                   {top, std::min(y | last, static_cast<int32_t>(extent.height) - 1)});
  const uint64_t wanted = exact ? wholeQuarters(texels) & inside & ~tile.fit : texels;
  if (const Texture& shape = texture_.shape();
      exact && hasInexactBlocks(*shape.format) && !texture_.latitude().isLifted()) {
    for (const int start : quarterStarts) {
      if ((wanted >> start & firstQuarter) == 0) continue;
      const size_t block =
          shape.levels[level_].at((left + start % side) / 4, (top + start / side) / 4, layer_);
      decodeQuarter(*shape.format, shape.bytes + block, tile.boxes + start);
    }
    tile.fit |= wanted;
    return true;
  }
  Store::Boxes aside;
  ColorBox* boxes = exact ? tile.boxes : aside.data();
  uint64_t unfit = 0;
  for (uint64_t rest = wanted; rest != 0; rest &= rest - 1) {
    const int32_t i = std::countr_zero(rest);
    const ColorBox box = reader.read(left + (i & last), top + (i >> 3), layer_, level_);
    boxes[i].lo = box.lo;
    boxes[i].hi = box.hi;
    if (anyTrue(~(box.lo <= box.hi))) unfit |= uint64_t{1} << i;
  }
  claim();
  for (uint64_t rest = exact ? 0 : wanted; rest != 0; rest &= rest - 1)
    tile.boxes[std::countr_zero(rest)] = aside[std::countr_zero(rest)];
  tile.fit |= wanted & ~unfit;
  tile.unfit |= unfit;
  return (unfit & texels) == 0;
}

bool CachedTexels::add(TexelRun columns, TexelRun rows, ColorBox& hull) const {
  ColorBox all = hull;
  for (int32_t y = rows.first; y <= rows.last; y = (y | last) + 1) {
    for (int32_t x = columns.first; x <= columns.last; x = (x | last) + 1) {
      const uint64_t texels =
          texelsOfTile({x, std::min(x | last, columns.last)}, {y, std::min(y | last, rows.last)});
      Tile& tile = tileAt(x, y);
      if (!holds(tile, x, y, texels) && !fill(tile, x, y, texels)) return false;
      if (tile.hullOf != texels) {
        // Two hulls, so that neither waits for its last step.
        ColorBox even = ColorBox::none(), odd = even;
        for (uint64_t rest = texels; rest != 0; rest &= rest - 1) {
          even.add(tile.boxes[std::countr_zero(rest)]);
          if ((rest &= rest - 1) == 0) break;
          odd.add(tile.boxes[std::countr_zero(rest)]);
        }
        tile.hull.lo = min(even.lo, odd.lo);
        tile.hull.hi = max(even.hi, odd.hi);
        tile.hullOf = texels;
      }
      all.add(tile.hull);
    }
  }
  hull = all;
  return true;
}

bool addLevel(const TextureSet& texture, int32_t level, ColorBox& hull) {
  const Texture& shape = texture.shape();
  const VkExtent3D& extent = shape.levels[level].extent;
  const uint32_t layers = shape.dimensions() == 3 ? extent.depth : shape.layerCount;
  const std::optional<ColorBox> all = texture.contents().rememberHull(
      {*texture.place({.level = level}), layers, shape.format}, [&]() -> std::optional<ColorBox> {
        ColorBox box = ColorBox::none();
        for (int32_t layer = 0; layer < static_cast<int32_t>(layers); ++layer) {
          if (!CachedTexels(texture, level, layer)
                   .add({0, static_cast<int32_t>(extent.width) - 1},
                        {0, static_cast<int32_t>(extent.height) - 1}, box))
            return std::nullopt;
        }
        return box;
      });
  if (all) hull.add(*all);
  return all.has_value();
}

}  // namespace refrast
