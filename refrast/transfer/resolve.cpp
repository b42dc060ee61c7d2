#include "refrast/transfer/resolve.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "refrast/base/fail.h"
#include "refrast/format/codec.h"
#include "refrast/transfer/commands.h"
#include "refrast/transfer/image_region.h"
#include "refrast/transfer/transfer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/transfer/resolve.cpp"
#include <hwy/foreach_target.h>

#include "refrast/format/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace vectors;

// The mean of each byte, rounded to nearest even. A word is summed as two pairs of 16-bit fields.
void averageBytes(const uint8_t* source, size_t planeBytes, uint32_t samples, size_t size,
                  uint8_t* destination) {
  const int shift = std::countr_zero(samples);
  const Words fields = words(0x00FF00FF), ones = words(0x00010001);
  const Words belowHalf = words((samples / 2 - 1) * 0x00010001);
  const auto mean = [&](Words sum) {
    return hn::ShiftRightSame(sum + belowHalf + (hn::ShiftRightSame(sum, shift) & ones), shift) &
           fields;
  };
  const auto average = [&](size_t offset, size_t count) HWY_ATTR __attribute__((always_inline)) {
    alignas(64) uint32_t buffer[lanes] = {};
    Words even = words(0), odd = words(0);
    for (uint32_t s = 0; s < samples; ++s) {
      std::memcpy(buffer, source + s * planeBytes + offset, count);
      const Words bytes = hn::Load(du, buffer);
      even = even + (bytes & fields);
      odd = odd + (hn::ShiftRight<8>(bytes) & fields);
    }
    hn::Store(mean(even) | hn::ShiftLeft<8>(mean(odd)), du, buffer);
    std::memcpy(destination + offset, buffer, count);
  };
  size_t done = 0;
  for (; done + 4 * lanes <= size; done += 4 * lanes) average(done, 4 * lanes);
  if (done < size) average(done, size - done);
}

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {
namespace {

HWY_EXPORT(averageBytes);

constexpr size_t runTexels = 128;

double combine(VkResolveModeFlagBits mode, double a, double b) {
  if (mode == VK_RESOLVE_MODE_AVERAGE_BIT) return a + b;
  return mode == VK_RESOLVE_MODE_MIN_BIT ? std::min(a, b) : std::max(a, b);
}

// For depth, stencil and colours that are not integers.
void resolveRun(const FormatInfo& format, VkResolveModeFlagBits mode, const uint8_t* source,
                size_t planeBytes, uint32_t samples, size_t count, uint8_t* destination) {
  uint32_t words[4][runTexels];
  double combined[4][runTexels];
  const bool isInteger = format.isInteger();
  for (uint32_t s = 0; s < samples; ++s) {
    decodeTexels(format, source + s * planeBytes, count, {words[0], words[1], words[2], words[3]});
    for (uint32_t c = 0; c < format.componentCount; ++c) {
      for (size_t i = 0; i < count; ++i) {
        const double value = isInteger ? static_cast<double>(words[c][i]) : asFloat(words[c][i]);
        combined[c][i] = s == 0 ? value : combine(mode, combined[c][i], value);
      }
    }
  }
  const double scale = mode == VK_RESOLVE_MODE_AVERAGE_BIT ? 1.0 / samples : 1;
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    for (size_t i = 0; i < count; ++i) {
      const double value = std::isnan(combined[c][i]) ? NAN : combined[c][i] * scale;
      words[c][i] = isInteger ? static_cast<uint32_t>(value) : asWord(static_cast<float>(value));
    }
  }
  encodeTexels(format, {words[0], words[1], words[2], words[3]}, count, destination);
}

void resolveRegion(VkResolveModeFlagBits mode, const ImageRegion& source,
                   const ImageRegion& destination) {
  if (source.rowSize() != destination.rowSize() || source.layers != destination.layers) {
    failInvalid("the two sides of a resolve differ in format or layers");
  }
  source.forEachRow([&](uint32_t y, uint32_t layer) {
    resolveTexels(*source.format, mode, source.row(y, layer), source.layout.planeBytes,
                  source.samples, source.width, destination.row(y, layer));
  });
}

}  // namespace

void resolveTexels(const FormatInfo& format, VkResolveModeFlagBits mode, const uint8_t* source,
                   size_t planeBytes, uint32_t samples, size_t count, uint8_t* destination) {
  const size_t size = count * format.texelBytes;
  const bool averages = mode == VK_RESOLVE_MODE_AVERAGE_BIT;
  if (mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT || samples == 1 || (averages && format.isInteger())) {
    std::memmove(destination, source, size);
  } else if (averages && format.kind() == NumericKind::unorm && format.components[0].bits == 8) {
    HWY_DYNAMIC_DISPATCH(averageBytes)(source, planeBytes, samples, size, destination);
  } else {
    for (size_t first = 0; first < count; first += runTexels) {
      const size_t offset = first * format.texelBytes;
      resolveRun(format, mode, source + offset, planeBytes, samples,
                 std::min(runTexels, count - first), destination + offset);
    }
  }
}

void transfer::run(const cmd::ResolveImage& command, const MemoryTable& memory) {
  for (const VkImageResolve& each : command.regions) {
    resolveRegion(VK_RESOLVE_MODE_AVERAGE_BIT,
                  imageRegion(memory.images[command.srcImage], Access::read, each.srcSubresource,
                              each.srcOffset, each.extent),
                  imageRegion(memory.images[command.dstImage], Access::write, each.dstSubresource,
                              each.dstOffset, each.extent));
  }
}

}  // namespace refrast
#endif
