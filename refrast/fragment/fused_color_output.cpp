// Clamping, blending, encoding and masking in one pass, for four 8-bit UNORM components.
#include "refrast/fragment/color_output.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "refrast/fragment/fused_color_output.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "refrast/raster/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace refrast::HWY_NAMESPACE {
namespace {

using namespace simd;

// Rounds a value from 0 to 255 to the nearest code, which is then the word's lowest byte. Its
// highest byte is not zero.
HWY_INLINE Words roundCode(Floats code) { return asWords(code + floats(0x1p23f)); }

ColorOutput::AlphaFactor inCodes(ColorOutput::AlphaFactor factor) {
  return {factor.constant * 255, factor.slope * 255};
}

HWY_INLINE Words pack(const Floats (&codes)[4]) {
  return (roundCode(codes[0]) & words(0xFF)) | hn::ShiftLeft<8>(roundCode(codes[1])) |
         hn::ShiftLeft<16>(roundCode(codes[2])) | hn::ShiftLeft<24>(roundCode(codes[3]));
}

// `over` has the colour factors SRC_ALPHA and ONE_MINUS_SRC_ALPHA, whose sums cannot pass 1.
enum class Blending { off, over, any };

template <Blending Mode, bool Multisampled>
class FusedWriter {
 public:
  FusedWriter(const ColorOutput& output, const ConstChannels& source, uint32_t samples,
              uint32_t* planes)
      : bytes_(source),
        sourceFactors_{inCodes(output.sourceFactors[0]), inCodes(output.sourceFactors[1])},
        destinationFactors_(output.destinationFactors),
        samples_(Multisampled ? samples : 1),
        planes_(planes) {
    if (output.format->components[0].shift != 0) std::swap(bytes_[0], bytes_[2]);
    std::memcpy(&writtenBits_, output.writtenBits.data(), sizeof writtenBits_);
  }

  HWY_INLINE void run(const FragmentBatch& batch) const {
    const uint32_t slotCount = batch.slotCount;
    for (uint32_t slot = 0; slot < slotCount; ++slot) {
      const uint32_t live = batch.live[slot], first = slot * blockLanes;
      if (batch.slots[slot].oneBlock) {
        uint32_t* block = planes_ + batch.pixel[first];
        REFRAST_UNROLL
        for (uint32_t i = 0; i < blockLanes; i += width) {
          writeInBlock(batch, first + i, live >> i, block + i);
        }
      } else {
        for (uint32_t i = 0; i < blockLanes; i += width) scatter(batch, first + i, live >> i);
      }
    }
  }

 private:
  static constexpr bool blends = Mode != Blending::off;

  // Without blending, the texels. With it, the source's share of each code and the factors of the
  // stored codes.
  struct Source {
    Words texels;
    Floats share[4], colorFactor, alphaFactor;
  };

  HWY_INLINE Source prepare(uint32_t lane) const {
    Floats values[4];
    REFRAST_UNROLL
    for (int c = 0; c < 4; ++c) {
      values[c] = clamp(loadFloats(bytes_[c] + lane), hn::Zero(df), floats(1));
    }
    const auto factor = [&](ColorOutput::AlphaFactor terms) HWY_ATTR {
      return floats(terms.constant) + floats(terms.slope) * values[3];
    };
    Source source = {};
    Floats colorScale = floats(255);
    if constexpr (Mode == Blending::over) colorScale *= values[3];
    if constexpr (Mode == Blending::any) colorScale = factor(sourceFactors_[0]);
    const Floats alphaScale = blends ? factor(sourceFactors_[1]) : floats(255);
    REFRAST_UNROLL
    for (int c = 0; c < 4; ++c) source.share[c] = values[c] * (c == 3 ? alphaScale : colorScale);
    if constexpr (blends) {
      source.colorFactor =
          Mode == Blending::over ? floats(1) - values[3] : factor(destinationFactors_[0]);
      source.alphaFactor = factor(destinationFactors_[1]);
    } else {
      source.texels = pack(source.share);
    }
    return source;
  }

  static HWY_INLINE Words blend(const Source& source, Words stored) {
    const Words byte = words(0xFF);
    const Words old[] = {stored & byte, hn::ShiftRight<8>(stored) & byte,
                         hn::ShiftRight<16>(stored) & byte, hn::ShiftRight<24>(stored)};
    Floats codes[4];
    REFRAST_UNROLL
    for (int c = 0; c < 4; ++c) {
      const Floats factor = c == 3 ? source.alphaFactor : source.colorFactor;
      codes[c] = source.share[c] + toFloats(old[c]) * factor;
      if (c == 3 || Mode == Blending::any) codes[c] = hn::Min(codes[c], floats(255));
    }
    return pack(codes);
  }

  HWY_INLINE Words merge(const Source& source, Words stored) const {
    const Words texels = blends ? blend(source, stored) : source.texels;
    return stored ^ ((stored ^ texels) & words(writtenBits_));
  }

  static HWY_INLINE auto hasSample(const FragmentBatch& batch, uint32_t lane, uint32_t live,
                                   uint32_t sample) {
    const auto mask = toMask(du, live);
    if constexpr (!Multisampled) return mask;
    return hn::And(mask, hn::TestBit(load(batch.coverage + lane), words(1u << sample)));
  }

  HWY_INLINE void writeInBlock(const FragmentBatch& batch, uint32_t lane, uint32_t live,
                               uint32_t* texels) const {
    const Source source = prepare(lane);
    for (uint32_t s = 0; s < (Multisampled ? samples_ : 1); ++s, texels += tilePixels) {
      const Words stored = load(texels);
      store(hn::IfThenElse(hasSample(batch, lane, live, s), merge(source, stored), stored), texels);
    }
  }

  // Lanes without the sample go to the spare texel after the planes.
  HWY_INLINE void scatter(const FragmentBatch& batch, uint32_t lane, uint32_t live) const {
    const Source source = prepare(lane);
    const bool reads = blends || writtenBits_ != ~0u;
    for (uint32_t s = 0; s < (Multisampled ? samples_ : 1); ++s) {
      const Words index = hn::IfThenElse(hasSample(batch, lane, live, s),
                                         load(batch.pixel + lane) + words(s * tilePixels),
                                         words(samples_ * tilePixels));
      alignas(64) uint32_t indices[width], texels[width];
      store(index, indices);
      store(reads ? merge(source, hn::GatherIndex(du, planes_, asInts(index))) : source.texels,
            texels);
#pragma GCC unroll 16
      for (uint32_t i = 0; i < width; ++i) planes_[indices[i]] = texels[i];
    }
  }

  ConstChannels bytes_;  // The source rows, in the order of a texel's bytes.
  const std::array<ColorOutput::AlphaFactor, 2> sourceFactors_, destinationFactors_;
  const uint32_t samples_;
  uint32_t writtenBits_;
  uint32_t* const planes_;
};

template <Blending Mode>
HWY_NOINLINE void writeSamples(const ColorOutput& output, const ConstChannels& source,
                               const FragmentBatch& batch, uint32_t samples, uint32_t* planes) {
  if (samples > 1) return FusedWriter<Mode, true>(output, source, samples, planes).run(batch);
  FusedWriter<Mode, false>(output, source, samples, planes).run(batch);
}

void writeFusedInLanes(const ColorOutput& output, const ConstChannels& source,
                       const FragmentBatch& batch, uint32_t samples, uint32_t* planes) {
  const VkPipelineColorBlendAttachmentState& blend = output.blend;
  const bool over = blend.srcColorBlendFactor == VK_BLEND_FACTOR_SRC_ALPHA &&
                    blend.dstColorBlendFactor == VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;
  const auto write = !blend.blendEnable ? writeSamples<Blending::off>
                     : over             ? writeSamples<Blending::over>
                                        : writeSamples<Blending::any>;
  write(output, source, batch, samples, planes);
}

}  // namespace
}  // namespace refrast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrast {

HWY_EXPORT(writeFusedInLanes);

void writeFusedColors(const ColorOutput& output, const ConstChannels& source,
                      const FragmentBatch& batch, uint32_t samples, uint32_t* planes) {
  HWY_DYNAMIC_DISPATCH(writeFusedInLanes)(output, source, batch, samples, planes);
}

}  // namespace refrast
#endif
