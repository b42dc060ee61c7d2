// Vulkan spec, framebuffer: blending, logic operations and write masks for one attachment.
#pragma once

#include <optional>

#include "refrast/format/codec.h"
#include "refrast/fragment/fragment_batch.h"

namespace refrast {

struct ColorOutput {
  ColorOutput(const GraphicsState& state, uint32_t attachment, const FormatInfo& format);

  uint32_t attachment;
  const FormatInfo* format;
  VkPipelineColorBlendAttachmentState blend;  // blendEnable is set only if blending happens.
  std::array<float, 4> blendConstants;
  std::optional<VkLogicOp> logicOp;
  std::array<uint8_t, maxTexelBytes> writtenBits = {};  // Of a texel.
  bool writesAnything = false, writesEverything = true;

  // Four 8-bit UNORM components, whose blend factors depend on nothing but the source's alpha,
  // have a kernel of their own. Each factor is then constant + slope * alpha.
  struct AlphaFactor {
    float constant, slope;
  };
  bool fused = false;
  std::array<AlphaFactor, 2> sourceFactors = {}, destinationFactors = {};  // Colour, alpha.

  bool overwrites() const { return writesEverything && !blend.blendEnable && !logicOp; }
};

// Rows of the shader's outputs. None is null.
struct ColorSources {
  ConstChannels source, source1;
};

// Writes the batch's live samples to the tile's planes of the attachment.
void writeColors(const ColorOutput& output, const ColorSources& sources, const FragmentBatch& batch,
                 uint32_t samples, uint8_t* planes);

// The same, for a ColorOutput that is `fused`.
void writeFusedColors(const ColorOutput& output, const ConstChannels& source,
                      const FragmentBatch& batch, uint32_t samples, uint32_t* planes);

}  // namespace refrast
