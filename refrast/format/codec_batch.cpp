// The codec over many texels. A chunk is split into planes of 32-bit words, each of which holds
// whole components, and those are converted with SIMD to the very bits that numeric.cpp gives.
#include <algorithm>
#include <cstring>

#include "refrast/format/codec.h"
#include "refrast/format/srgb_tables.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/format/codec_batch.cpp"
#include <hwy/foreach_target.h>

#include "refrast/format/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace vectors;

constexpr uint32_t floatInfinity = 0x7F800000, floatNan = 0x7FC00000, biasChange = 112 << 23;

Words rounded(Floats value) { return hn::BitCast(du, hn::NearestInt(value)); }

Words signExtended(Words code, int bits) {
  const auto top = hn::BitCast(di, hn::ShiftLeftSame(code, 32 - bits));
  return hn::BitCast(du, hn::ShiftRightSame(top, 32 - bits));
}

Words decodeHalves(Words code) {
  const Words magnitude = code & words(0x7FFF);
  Words result =
      hn::IfThenElse(magnitude < words(0x400), bitsOf(toFloats(magnitude) * floats(0x1p-24f)),
                     hn::ShiftLeft<13>(magnitude) + words(biasChange));
  result = hn::IfThenElse(magnitude == words(0x7C00), words(floatInfinity), result);
  result = result | hn::ShiftLeft<16>(code & words(0x8000));
  return hn::IfThenElse(magnitude > words(0x7C00), words(floatNan), result);
}

Words encodeHalves(Words word) {
  const Words magnitude = word & words(0x7FFFFFFF);
  const Words odd = hn::ShiftRight<13>(magnitude) & words(1);
  const Words normal = hn::ShiftRight<13>(magnitude - words(biasChange - 0xFFF) + odd);
  const auto isSmall = magnitude < words(asWord(0x1p-14f));
  const Words small =
      rounded(hn::BitCast(df, hn::IfThenElseZero(isSmall, magnitude)) * floats(0x1p24f));
  const Words result = hn::IfThenElse(isSmall, small, hn::Min(normal, words(0x7C00))) |
                       hn::ShiftRight<16>(word ^ magnitude);
  return hn::IfThenElse(magnitude > words(floatInfinity), words(0x7E00), result);
}

Words encodeSrgb(const SrgbEncodeTables& tables, Floats value) {
  const auto bucket = hn::ConvertTo(di, value * floats(SrgbEncodeTables::buckets));
  const auto code = hn::GatherIndex(di, tables.bucketCode.data(), bucket);
  const auto isNext = value >= hn::GatherIndex(df, tables.nextCodeAt.data(), code);
  return hn::BitCast(du, code) - bitsOf(hn::VecFromMask(df, isNext));
}

// The kernels take `count` rounded up to whole vectors.
void decodePlane(const Component& component, const uint32_t* plane, size_t count, uint32_t* out) {
  const int bits = component.bits, shift = component.shift % 32;
  const uint32_t mask = component.mask();
  const auto each = [&](auto convert) {
    for (size_t i = 0; i < count; i += lanes) {
      const Words code = hn::ShiftRightSame(hn::LoadU(du, plane + i), shift) & words(mask);
      hn::StoreU(convert(code), du, out + i);
    }
  };
  switch (component.kind) {
    case NumericKind::unorm:
      return each([&](Words code) { return bitsOf(toFloats(code) / floats(mask)); });
    case NumericKind::snorm:
      return each([&](Words code) {
        return bitsOf(hn::Max(toFloats(signExtended(code, bits)) / floats(mask >> 1), floats(-1)));
      });
    case NumericKind::uint: return each([](Words code) { return code; });
    case NumericKind::sint: return each([&](Words code) { return signExtended(code, bits); });
    case NumericKind::sfloat:
      return each([&](Words code) { return bits == 16 ? decodeHalves(code) : code; });
    case NumericKind::srgb:
      return each([table = srgbDecodeTable().data()](Words code) {
        return bitsOf(hn::GatherIndex(df, table, hn::BitCast(di, code)));
      });
    default:
      for (size_t i = 0; i < count; ++i) {
        out[i] = decodeComponent(component, plane[i] >> shift & mask);
      }
  }
}

void encodePlane(const Component& component, const uint32_t* in, size_t count, uint32_t* plane) {
  const int shift = component.shift % 32;
  const uint32_t mask = component.mask();
  const auto each = [&](auto convert) {
    for (size_t i = 0; i < count; i += lanes) {
      const Words code = convert(loadFloats(in + i)) & words(mask);
      hn::StoreU(hn::LoadU(du, plane + i) | hn::ShiftLeftSame(code, shift), du, plane + i);
    }
  };
  if (component.bits == 32) return each([](Floats value) { return bitsOf(value); });
  if (component.kind == NumericKind::unorm && component.bits <= 16) {
    return each([&](Floats value) { return rounded(clamped(value, 0, 1) * floats(mask)); });
  }
  switch (component.kind) {
    case NumericKind::snorm:
      return each([&](Floats value) { return rounded(clamped(value, -1, 1) * floats(mask >> 1)); });
    case NumericKind::uint:
      return each([&](Floats value) { return hn::Min(bitsOf(value), words(mask)); });
    case NumericKind::sfloat: return each([](Floats value) { return encodeHalves(bitsOf(value)); });
    case NumericKind::srgb:
      return each([tables = &srgbEncodeTables()](Floats value) {
        return encodeSrgb(*tables, clamped(value, 0, 1));
      });
    default:
      for (size_t i = 0; i < count; ++i) plane[i] |= encodeComponent(component, in[i]) << shift;
  }
}

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {
namespace {

HWY_EXPORT(decodePlane);
HWY_EXPORT(encodePlane);

constexpr size_t chunkTexels = 256, widestVector = 16;

struct Planes {
  alignas(64) uint32_t words[4][chunkTexels];
};

size_t wholeVectors(size_t count) {
  return (count + widestVector - 1) / widestVector * widestVector;
}

bool fitsPlanes(const FormatInfo& format) {
  return !format.sharedExponent && format.components[0].bits <= 32;
}

// Calls run(size) with a texel size that is a constant, so that its copies are single moves.
template <class Run>
void withTexelSize(uint32_t size, Run run) {
  switch (size) {
    case 1: return run(std::integral_constant<size_t, 1>{});
    case 2: return run(std::integral_constant<size_t, 2>{});
    case 3: return run(std::integral_constant<size_t, 3>{});
    case 4: return run(std::integral_constant<size_t, 4>{});
    case 6: return run(std::integral_constant<size_t, 6>{});
    case 8: return run(std::integral_constant<size_t, 8>{});
    case 12: return run(std::integral_constant<size_t, 12>{});
    default: return run(std::integral_constant<size_t, 16>{});
  }
}

template <class Locate>
void splitIntoPlanes(uint32_t texelBytes, Locate locate, size_t count, Planes& planes) {
  withTexelSize(texelBytes, [&](auto size) {
    constexpr size_t wordCount = (size + 3) / 4;
    for (size_t i = 0; i < count; ++i) {
      uint32_t words[wordCount] = {};
      std::memcpy(words, locate(i), size);
#pragma GCC unroll 4
      for (size_t w = 0; w < wordCount; ++w) planes.words[w][i] = words[w];
    }
    for (size_t w = 0; w < wordCount; ++w) {
      std::fill(planes.words[w] + count, planes.words[w] + wholeVectors(count), 0);
    }
  });
}

void joinPlanes(uint32_t texelBytes, const Planes& planes, size_t count, uint8_t* bytes) {
  withTexelSize(texelBytes, [&](auto size) {
    constexpr size_t wordCount = (size + 3) / 4;
    for (size_t i = 0; i < count; ++i) {
#pragma GCC unroll 4
      for (size_t w = 0; w < wordCount; ++w) {
        std::memcpy(bytes + i * size + 4 * w, &planes.words[w][i],
                    std::min<size_t>(4, size - 4 * w));
      }
    }
  });
}

void decodeChannel(const Component& component, const Planes& planes, size_t count, uint32_t* out) {
  const uint32_t* plane = planes.words[component.shift / 32];
  const size_t whole = count - count % widestVector;
  HWY_DYNAMIC_DISPATCH(decodePlane)(component, plane, whole, out);
  if (whole == count) return;
  uint32_t tail[widestVector];
  HWY_DYNAMIC_DISPATCH(decodePlane)(component, plane + whole, widestVector, tail);
  std::copy_n(tail, count - whole, out + whole);
}

void encodeChannel(const Component& component, const uint32_t* in, size_t count, Planes& planes) {
  uint32_t* plane = planes.words[component.shift / 32];
  const size_t whole = count - count % widestVector;
  HWY_DYNAMIC_DISPATCH(encodePlane)(component, in, whole, plane);
  if (whole == count) return;
  uint32_t tail[widestVector] = {};
  std::copy_n(in + whole, count - whole, tail);
  HWY_DYNAMIC_DISPATCH(encodePlane)(component, tail, widestVector, plane + whole);
}

template <class Locate>
void decodeLocated(const FormatInfo& format, Locate locate, size_t count, Channels out) {
  if (!fitsPlanes(format)) {
    for (size_t i = 0; i < count; ++i) {
      const Texel texel = decodeTexel(format, locate(i));
      for (size_t c = 0; c < 4; ++c) {
        if (out[c]) out[c][i] = texel[c];
      }
    }
    return;
  }
  Planes planes;
  for (size_t first = 0; first < count; first += chunkTexels) {
    const size_t size = std::min(chunkTexels, count - first);
    splitIntoPlanes(
        format.texelBytes, [=](size_t i) { return locate(first + i); }, size, planes);
    for (size_t c = 0; c < format.componentCount; ++c) {
      if (out[c]) decodeChannel(format.components[c], planes, size, out[c] + first);
    }
  }
  for (size_t c = format.componentCount; c < 4; ++c) {
    if (out[c]) std::fill_n(out[c], count, defaultTexel(format)[c]);
  }
}

}  // namespace

void decodeTexels(const FormatInfo& format, const uint8_t* bytes, size_t count, Channels out) {
  decodeLocated(
      format, [=, size = format.texelBytes](size_t i) { return bytes + i * size; }, count, out);
}

void gatherTexels(const FormatInfo& format, const uint8_t* bytes, const uint32_t* offsets,
                  size_t count, Channels out) {
  decodeLocated(
      format, [=](size_t i) { return bytes + offsets[i]; }, count, out);
}

void encodeTexels(const FormatInfo& format, ConstChannels in, size_t count, uint8_t* bytes) {
  if (!fitsPlanes(format)) {
    for (size_t i = 0; i < count; ++i) {
      Texel texel = {};
      for (size_t c = 0; c < format.componentCount; ++c) texel[c] = in[c][i];
      encodeTexel(format, texel, bytes + i * format.texelBytes);
    }
    return;
  }
  Planes planes;
  for (size_t first = 0; first < count; first += chunkTexels) {
    const size_t size = std::min(chunkTexels, count - first);
    for (size_t w = 0; 4 * w < format.texelBytes; ++w) {
      std::fill_n(planes.words[w], wholeVectors(size), 0);
    }
    for (size_t c = 0; c < format.componentCount; ++c) {
      encodeChannel(format.components[c], in[c] + first, size, planes);
    }
    joinPlanes(format.texelBytes, planes, size, bytes + first * format.texelBytes);
  }
}

}  // namespace refrast
#endif
