#include "refrast/fragment/color_output.h"

#include <cmath>

#include "refrast/fragment/blend.h"
#include "refrast/fragment/logic_op.h"
#include "refrast/raster/texel_size.h"

namespace refrast {
namespace {

// A slot's values of one component, as a number for the templates of blend.h.
struct Lanes {
  std::array<float, blockLanes> values;

  Lanes() = default;
  explicit Lanes(float value) { values.fill(value); }
  explicit Lanes(const uint32_t* row) { std::memcpy(values.data(), row, sizeof values); }
};

template <class Operation>
Lanes eachLane(const Lanes& a, const Lanes& b, Operation operation) {
  Lanes result;
  for (uint32_t i = 0; i < blockLanes; ++i) result.values[i] = operation(a.values[i], b.values[i]);
  return result;
}

Lanes operator+(const Lanes& a, const Lanes& b) { return eachLane(a, b, std::plus()); }
Lanes operator-(const Lanes& a, const Lanes& b) { return eachLane(a, b, std::minus()); }
Lanes operator*(const Lanes& a, const Lanes& b) { return eachLane(a, b, std::multiplies()); }
// With a NaN, these give `b`.
Lanes min(const Lanes& a, const Lanes& b) {
  return eachLane(a, b, [](float x, float y) { return x < y ? x : y; });
}
Lanes max(const Lanes& a, const Lanes& b) {
  return eachLane(a, b, [](float x, float y) { return x > y ? x : y; });
}
Lanes replaceNan(const Lanes& a, float with) {
  return eachLane(a, Lanes(with), [](float x, float y) { return std::isnan(x) ? y : x; });
}

// Vulkan spec, framebuffer-blendoperations: only normalized attachments clamp.
Lanes clampFor(const FormatInfo& format, const Lanes& value) {
  if (!format.isNormalized()) return value;
  const Lanes low(format.kind() == NumericKind::snorm ? -1.0f : 0.0f);
  return min(max(replaceNan(value, 0), low), Lanes(1.0f));
}

// Blends the slot from lane `first` with `stored`, which holds a texel for each of its lanes.
void blendSlot(const ColorOutput& output, const ColorSources& sources, uint32_t first,
               const uint8_t* stored, uint8_t* blended) {
  const FormatInfo& format = *output.format;
  uint32_t rows[4][blockLanes];
  decodeTexels(format, stored, blockLanes, {rows[0], rows[1], rows[2], rows[3]});
  BlendOperands<Lanes> in;
  for (int c = 0; c < 4; ++c) {
    in.source[c] = clampFor(format, Lanes(sources.source[c] + first));
    in.source1[c] = clampFor(format, Lanes(sources.source1[c] + first));
    in.destination[c] = Lanes(rows[c]);
    in.constant[c] = clampFor(format, Lanes(output.blendConstants[c]));
  }
  for (int c = 0; c < static_cast<int>(format.componentCount); ++c) {
    const BlendEquation equation = blendEquation(output.blend, c);
    const Lanes result = applyBlendOp(
        equation.op, in.source[c], clampFor(format, blendFactor(equation.sourceFactor, in, c)),
        in.destination[c], clampFor(format, blendFactor(equation.destinationFactor, in, c)));
    std::memcpy(rows[c], replaceNan(result, asFloat(ir::quietNan)).values.data(), sizeof rows[c]);
  }
  encodeTexels(format, {rows[0], rows[1], rows[2], rows[3]}, blockLanes, blended);
}

template <class Size>
void mergeTexel(const ColorOutput& output, const uint8_t* source, Size size, uint8_t* stored) {
  if (output.writesEverything && !output.logicOp) {
    std::memcpy(stored, source, size);
    return;
  }
  for (size_t i = 0; i < size; ++i) {
    const uint32_t value =
        output.logicOp ? applyLogicOp(*output.logicOp, source[i], stored[i]) : source[i];
    stored[i] ^= (stored[i] ^ value) & output.writtenBits[i];
  }
}

uint32_t lanesWithSample(const FragmentBatch& batch, uint32_t slot, uint32_t sample) {
  uint32_t lanes = 0;
  for (uint32_t i = 0; i < blockLanes; ++i) {
    lanes |= (batch.coverage[slot * blockLanes + i] >> sample & 1) << i;
  }
  return lanes & batch.live[slot];
}

template <class Size>
void writeTexels(const ColorOutput& output, const ColorSources& sources, const FragmentBatch& batch,
                 uint32_t samples, Size size, uint8_t* planes) {
  uint8_t texels[batchLanes * maxTexelBytes], stored[blockLanes * maxTexelBytes];
  const bool blends = output.blend.blendEnable;
  if (!blends) encodeTexels(*output.format, sources.source, batch.laneCount(), texels);
  for (uint32_t slot = 0; slot < batch.slotCount; ++slot) {
    const uint32_t first = slot * blockLanes;
    const uint32_t* pixels = batch.pixel + first;
    uint8_t* source = texels + first * size;
    for (uint32_t s = 0; s < samples; ++s) {
      uint32_t lanes = samples == 1 ? batch.live[slot] : lanesWithSample(batch, slot, s);
      uint8_t* plane = planes + s * tilePixels * size;
      if (blends && lanes != 0) {
        for (uint32_t i = 0; i < blockLanes; ++i) {
          std::memcpy(stored + i * size, plane + pixels[i] * size, size);
        }
        blendSlot(output, sources, first, stored, source);
      }
      for (; lanes != 0; lanes &= lanes - 1) {
        const uint32_t i = std::countr_zero(lanes);
        mergeTexel(output, source + i * size, size, plane + pixels[i] * size);
      }
    }
  }
}

bool isFourUnormBytes(const FormatInfo& format) {
  const auto isUnormByte = [](const Component& component) {
    return component.bits == 8 && component.kind == NumericKind::unorm;
  };
  return std::all_of(format.components.begin(), format.components.end(), isUnormByte) &&
         format.components[3].shift == 24;
}

std::optional<ColorOutput::AlphaFactor> asAlphaFactor(VkBlendFactor factor) {
  switch (factor) {
    case VK_BLEND_FACTOR_ZERO: return {{0, 0}};
    case VK_BLEND_FACTOR_ONE: return {{1, 0}};
    case VK_BLEND_FACTOR_SRC_ALPHA: return {{0, 1}};
    case VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA: return {{1, -1}};
    default: return std::nullopt;
  }
}

bool fuseBlending(ColorOutput& output) {
  for (int alpha = 0; alpha < 2 && output.blend.blendEnable; ++alpha) {
    const BlendEquation equation = blendEquation(output.blend, alpha ? 3 : 0);
    const auto source = asAlphaFactor(equation.sourceFactor);
    const auto destination = asAlphaFactor(equation.destinationFactor);
    if (equation.op != VK_BLEND_OP_ADD || !source || !destination) return false;
    output.sourceFactors[alpha] = *source;
    output.destinationFactors[alpha] = *destination;
  }
  return true;
}

}  // namespace

ColorOutput::ColorOutput(const GraphicsState& state, uint32_t attachment, const FormatInfo& format)
    : attachment(attachment),
      format(&format),
      blend(state.blendAttachments[attachment]),
      blendConstants(state.blendConstants) {
  // Vulkan spec, framebuffer-logicop.
  blend.blendEnable = blend.blendEnable && !state.logicOpEnable && !format.isInteger();
  if (state.logicOpEnable && !format.isFloat() && !format.isSrgb()) logicOp = state.logicOp;
  const uint32_t mask = state.colorWriteEnables[attachment] ? blend.colorWriteMask : 0;
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    const bool written = mask >> c & 1;
    if (written) writeCode(format.components[c], ~uint64_t{0}, writtenBits.data());
    writesAnything |= written;
    writesEverything &= written;
  }
  if (format.sharedExponent) writesEverything = writesAnything;
  fused = isFourUnormBytes(format) && !logicOp && fuseBlending(*this);
}

void writeColors(const ColorOutput& output, const ColorSources& sources, const FragmentBatch& batch,
                 uint32_t samples, uint8_t* planes) {
  if (output.fused) {
    return writeFusedColors(output, sources.source, batch, samples,
                            reinterpret_cast<uint32_t*>(planes));
  }
  withTexelSize(output.format->texelBytes,
                [&](auto size) { writeTexels(output, sources, batch, samples, size, planes); });
}

}  // namespace refrast
