#include "refrast/model/resolve.h"

#include <cstring>

#include "refrast/model/conversion.h"
#include "refrast/transfer/commands.h"
#include "refrast/transfer/image_region.h"
#include "refrast/transfer/resolve.h"

namespace refrast::model {
namespace {

// A row of multisampled texels, and where its first one is in the image.
struct SampleRow {
  const uint8_t* bytes;
  size_t planeBytes;
  uint32_t samples, width, x, y;
};

class Averager {
 public:
  // With `weighted` the first sample counts as much as all the others together.
  Averager(const Choices& choices, const FormatInfo& format, bool weighted)
      : choices_(choices), format_(format), weighted_(weighted) {
    for (Component& component : format_.components) {
      if (choices.averagesSrgbCodes && component.kind == NumericKind::srgb) {
        component.kind = NumericKind::unorm;
      }
    }
  }

  void run(const SampleRow& row, uint8_t* out, const Focus* focus) const {
    const auto x = static_cast<int32_t>(row.x);
    forEachInFocus(focus, static_cast<int32_t>(row.y), x, x + static_cast<int32_t>(row.width),
                   [&](int32_t x0, int32_t x1) { runPart(row, x0 - x, x1 - x, out); });
  }

 private:
  void runPart(const SampleRow& row, uint32_t first, uint32_t end, uint8_t* out) const {
    std::array<Color, limits::samples> values;
    for (uint32_t i = first; i < end; ++i) {
      const size_t offset = size_t{i} * format_.texelBytes;
      for (uint32_t s = 0; s < row.samples; ++s) {
        values[s] = asColor(decodeTexel(format_, row.bytes + s * row.planeBytes + offset));
      }
      const Color mean = average({values.data(), row.samples});
      encodeTexel(format_, toFormat(choices_, format_, asTexel(mean), ditherAt(row.x + i, row.y)),
                  out + offset);
    }
  }

  // A rounding at each level of a tree could exceed the 1.5 steps that the conformance suite takes.
  Color average(std::span<const Color> values) const {
    if (choices_.average != Average::halves || weighted_ || values.size() <= 2) return sum(values);
    std::array<Color, 2> halves;
    for (size_t i = 0; i < 2; ++i) {
      const Color half = sum(values.subspan(i * values.size() / 2, values.size() / 2));
      uint8_t stored[maxTexelBytes];
      encodeTexel(format_, asTexel(half), stored);
      halves[i] = asColor(decodeTexel(format_, stored));
    }
    return sum(halves);
  }

  Color sum(std::span<const Color> values) const {
    const auto count = static_cast<double>(values.size());
    Color mean = values[0];
    for (uint32_t c = 0; c < format_.componentCount; ++c) {
      double total = 0;
      for (const Color& value : values) total += value[c];
      const double first = values.front()[c], change = first - values.back()[c];
      double result = weighted_ ? (first + (total - first) / (count - 1)) / 2 : total / count;
      if (choices_.average == Average::uneven && std::isfinite(change)) {
        result += change * weightError(format_.components[c]) / count;
      }
      mean[c] = std::isnan(result) ? NAN : static_cast<float>(result);
    }
    return mean;
  }

  // Relative to an even weight: as if the weights had the component's precision, or 8 bits.
  static double weightError(const Component& component) {
    const bool isFloat =
        component.kind == NumericKind::sfloat || component.kind == NumericKind::ufloat;
    const int bits = !isFloat ? std::max<int>(component.bits, 8) : component.bits > 16 ? 24 : 11;
    return std::ldexp(1.0, -bits);
  }

  const Choices& choices_;
  FormatInfo format_;
  bool weighted_;
};

}  // namespace

void resolveAttachments(const Choices& choices, const Framebuffer& framebuffer,
                        const Focus* focus) {
  const Rect& area = framebuffer.area;
  for (const RenderTarget& target : framebuffer.targets) {
    if (target.resolveMode == VK_RESOLVE_MODE_NONE || area.empty()) continue;
    const FormatInfo& format = *target.format;
    const Averager averager(choices, format, false);
    for (uint32_t layer = 0; layer < framebuffer.layers; ++layer) {
      for (int32_t y = area.y0; y < area.y1; ++y) {
        const SampleRow row = {target.surface.at(area.x0, y, layer, 0),
                               target.surface.layout.planeBytes,
                               framebuffer.samples,
                               static_cast<uint32_t>(area.x1 - area.x0),
                               static_cast<uint32_t>(area.x0),
                               static_cast<uint32_t>(y)};
        uint8_t* out = target.resolveSurface.at(area.x0, y, layer, 0);
        if (target.resolveMode == VK_RESOLVE_MODE_AVERAGE_BIT && !format.isInteger()) {
          averager.run(row, out, focus);
        } else {
          resolveTexels(format, target.resolveMode, row.bytes, row.planeBytes, row.samples,
                        row.width, out);
        }
      }
    }
  }
}

// The reference's resolve checks the regions, and its result is then replaced.
void resolveImage(const Choices& choices, const cmd::ResolveImage& command,
                  const MemoryTable& memory, const Focus* focus) {
  transfer::run(command, memory);
  for (const VkImageResolve& each : command.regions) {
    const auto region = [&](Id image, Access access, const VkImageSubresourceLayers& layers,
                            VkOffset3D offset) {
      return imageRegion(memory.images[image], access, layers, offset, each.extent);
    };
    const ImageRegion from =
        region(command.srcImage, Access::read, each.srcSubresource, each.srcOffset);
    const ImageRegion to =
        region(command.dstImage, Access::write, each.dstSubresource, each.dstOffset);
    const ResolveCommand mode = choices.resolveCommand;
    const Averager averager(choices, *from.format,
                            mode == ResolveCommand::weighted && from.samples > 1);
    from.forEachRow([&](uint32_t y, uint32_t layer) {
      if (mode == ResolveCommand::oneSample || from.format->isInteger()) {
        const bool last = mode == ResolveCommand::oneSample && from.format->isInteger();
        std::memmove(to.row(y, layer), from.row(y, layer, last ? from.samples - 1 : 0),
                     to.rowSize());
      } else {
        averager.run({from.row(y, layer), from.layout.planeBytes, from.samples, from.width,
                      static_cast<uint32_t>(each.dstOffset.x), each.dstOffset.y + y},
                     to.row(y, layer), focus);
      }
    });
  }
}

}  // namespace refrast::model
