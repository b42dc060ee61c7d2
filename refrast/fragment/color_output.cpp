#include "refrast/fragment/color_output.h"

#include <bitset>

#include "refrast/fragment/blend.h"
#include "refrast/fragment/blend_kernel.h"
#include "refrast/fragment/logic_op.h"
#include "refrast/raster/texel_size.h"

namespace refrast {
namespace {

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

// The end of the slots from `first` on that share no block, and so can be blended at once.
uint32_t endOfDisjointSlots(const FragmentBatch& batch, uint32_t first) {
  std::bitset<tileBlocks> taken;
  for (uint32_t slot = first; slot < batch.slotCount; ++slot) {
    const std::span pixels(batch.pixel + slot * blockLanes,
                           batch.slots[slot].oneBlock ? 1 : blockLanes);
    for (uint32_t pixel : pixels) {
      if (taken[pixel / blockLanes]) return slot;
    }
    for (uint32_t pixel : pixels) taken[pixel / blockLanes] = true;
  }
  return batch.slotCount;
}

// Works on one texel for each lane of the batch.
template <class Size>
class TexelWriter {
 public:
  TexelWriter(const ColorOutput& output, const ColorSources& sources, const FragmentBatch& batch,
              Size size)
      : output_(output), sources_(sources), batch_(batch), size_(size) {}

  void write(uint32_t samples, uint8_t* planes) {
    const bool blends = output_.blend.blendEnable;
    if (!blends) encodeTexels(*output_.format, sources_.source, batch_.laneCount(), texels_);
    for (uint32_t first = 0, end = 0; first < batch_.slotCount; first = end) {
      end = blends ? endOfDisjointSlots(batch_, first) : batch_.slotCount;
      for (uint32_t s = 0; s < samples; ++s) {
        uint8_t* plane = planes + s * tilePixels * size_;
        if (blends) blend(first, end, plane);
        for (uint32_t slot = first; slot < end; ++slot) {
          merge(slot, samples == 1 ? batch_.live[slot] : lanesWithSample(batch_, slot, s), plane);
        }
      }
    }
  }

 private:
  uint8_t* texel(uint32_t lane) { return texels_ + lane * size_; }

  void blend(uint32_t firstSlot, uint32_t endSlot, const uint8_t* plane) {
    const uint32_t first = firstSlot * blockLanes, count = (endSlot - firstSlot) * blockLanes;
    for (uint32_t lane = first; lane < first + count;) {
      const uint8_t* stored = plane + batch_.pixel[lane] * size_;
      if (batch_.slots[lane / blockLanes].oneBlock) {
        std::memcpy(texel(lane), stored, blockLanes * size_);
        lane += blockLanes;
      } else {
        std::memcpy(texel(lane++), stored, size_);
      }
    }
    alignas(64) uint32_t rows[4][batchLanes];
    const Channels channels = {rows[0], rows[1], rows[2], rows[3]};
    decodeTexels(*output_.format, texel(first), count, channels);
    blendRows(output_, sources_, first, count, channels);
    encodeTexels(*output_.format, {rows[0], rows[1], rows[2], rows[3]}, count, texel(first));
  }

  void merge(uint32_t slot, uint32_t lanes, uint8_t* plane) {
    const uint32_t first = slot * blockLanes;
    if (lanes == allLanes && batch_.slots[slot].oneBlock && output_.writesEverything &&
        !output_.logicOp) {
      std::memcpy(plane + batch_.pixel[first] * size_, texel(first), blockLanes * size_);
      return;
    }
    for (; lanes != 0; lanes &= lanes - 1) {
      const uint32_t lane = first + std::countr_zero(lanes);
      mergeTexel(output_, texel(lane), size_, plane + batch_.pixel[lane] * size_);
    }
  }

  const ColorOutput& output_;
  const ColorSources& sources_;
  const FragmentBatch& batch_;
  const Size size_;
  alignas(64) uint8_t texels_[batchLanes * maxTexelBytes];
};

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
  withTexelSize(output.format->texelBytes, [&](auto size) {
    TexelWriter(output, sources, batch, size).write(samples, planes);
  });
}

}  // namespace refrast
