#include "compare/files/image_pictures.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "refrast/base/fail.h"
#include "refrast/format/codec.h"
#include "refrast/format/image_layout.h"

namespace refrast {
namespace {

const FormatInfo& plainFormat(const Image& image, VkImageAspectFlags aspect) {
  const FormatInfo& format = aspectInfo(image.format, aspect);
  if (format.isCompressed()) failInvalid("a PNG cannot stand for {}", formatName(image.format));
  return format;
}

// Its codes are proportional to its values, or to their sRGB encoding.
bool isUnsignedNormalized(const Component& component) {
  return component.kind == NumericKind::unorm || component.kind == NumericKind::srgb;
}

uint64_t rescale(uint64_t value, uint64_t from, uint64_t to) {
  return from == to ? value : (value * to + from / 2) / from;
}

uint32_t toLevel(const FormatInfo& format, uint32_t index, const uint8_t* texel, uint32_t top) {
  const Component& component = format.components[index];
  if (isUnsignedNormalized(component)) {
    return static_cast<uint32_t>(rescale(readCode(component, texel), component.mask(), top));
  }
  double value = decodeNumbers(format, texel)[index];
  if (component.kind == NumericKind::snorm) value = (value + 1) / 2;
  if (format.isFloat() || format.isNormalized()) value *= top;
  return value > 0 ? static_cast<uint32_t>(std::lround(std::min<double>(value, top))) : 0;
}

void fromLevels(const FormatInfo& format, const Texel& levels, uint32_t top, uint8_t* texel) {
  if (isUnsignedNormalized(format.components[0])) {
    for (uint32_t i = 0; i < format.componentCount; ++i) {
      const Component& component = format.components[i];
      writeCode(component, rescale(levels[i], top, component.mask()), texel);
    }
    return;
  }
  Texel words = levels;
  for (uint32_t& word : words) {
    if (format.isInteger()) break;
    auto value = static_cast<float>(word);
    if (format.isFloat() || format.isNormalized()) value /= static_cast<float>(top);
    word = asWord(format.kind() == NumericKind::snorm ? value * 2 - 1 : value);
  }
  encodeTexel(format, words, texel);
}

uint32_t widestComponent(const FormatInfo& format) {
  uint32_t bits = 0;
  for (const Component& component : format.components)
    bits = std::max<uint32_t>(bits, component.bits);
  return bits;
}

}  // namespace

Picture pictureFromTexels(const Bytes& texels, const Image& image, VkImageAspectFlags aspect) {
  const FormatInfo& format = plainFormat(image, aspect);
  const LevelLayout layout = levelLayout(image, 0, aspect);
  Picture picture = {layout.extent.width, static_cast<uint32_t>(layout.size / layout.rowBytes)};
  picture.bitDepth = widestComponent(format) > 8 ? 16 : 8;
  const uint32_t top = (1u << picture.bitDepth) - 1;
  picture.rgba.reserve(size_t{picture.width} * picture.height * picture.bitDepth / 2);
  for (size_t at = 0; at < layout.size; at += layout.texelBytes) {
    Texel levels = {0, 0, 0, top};
    for (uint32_t i = 0; i < format.componentCount; ++i) {
      levels[i] = toLevel(format, i, &texels[at], top);
    }
    if (format.componentCount == 1) levels[1] = levels[2] = levels[0];
    for (const uint32_t level : levels) {
      picture.rgba.push_back(static_cast<uint8_t>(level));
      if (picture.bitDepth == 16) picture.rgba.push_back(static_cast<uint8_t>(level >> 8));
    }
  }
  return picture;
}

Bytes texelsFromPicture(const Picture& picture, const Image& image, VkImageAspectFlags aspect) {
  const FormatInfo& format = plainFormat(image, aspect);
  const LevelLayout layout = levelLayout(image, 0, aspect);
  const size_t rows = layout.size / layout.rowBytes, levelBytes = picture.bitDepth / 8;
  if (picture.width != layout.extent.width || picture.height != rows) {
    failInvalid("the picture is {} x {}, but the image needs {} x {}", picture.width,
                picture.height, layout.extent.width, rows);
  }
  Bytes texels(layout.size);
  const uint8_t* next = picture.rgba.data();
  for (size_t at = 0; at < layout.size; at += layout.texelBytes) {
    Texel levels = {};
    for (uint32_t& level : levels) {
      std::memcpy(&level, next, levelBytes);
      next += levelBytes;
    }
    fromLevels(format, levels, (1u << picture.bitDepth) - 1, &texels[at]);
  }
  return texels;
}

bool holdsExactly(const Picture& picture, VkFormat format, VkImageAspectFlags aspect) {
  const FormatInfo& info = aspectInfo(format, aspect);
  return (isUnsignedNormalized(info.components[0]) || info.kind() == NumericKind::uint) &&
         widestComponent(info) <= picture.bitDepth;
}

}  // namespace refrast
