// The inexact work on texels, for a model device to do in its own way.
#pragma once

#include "refrast/sampling/image_ops.h"
#include "refrast/sampling/texel_input.h"

namespace refrast {

// The texel that a lane of OpImageFetch, OpImageRead or OpImageWrite names.
TexelAddress fetchAddress(const Texture& texture, const ImageOperands& operands, size_t lane);

// Each member has the contract of the function that it calls here. This class is the reference's.
class TextureUnit {
 public:
  virtual ~TextureUnit() = default;

  virtual void sample(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                      Channels out) const {
    sampleImage(texture, sampler, operands, out);
  }
  virtual void queryLod(const Texture& texture, const Sampler& sampler,
                        const ImageOperands& operands, Channels out) const {
    queryImageLod(texture, sampler, operands, out);
  }
  virtual void gather(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                      uint32_t component, const int32_t* constOffsets, Channels out) const {
    gatherImage(texture, sampler, operands, component, constOffsets, out);
  }
  virtual void fetch(const Texture& texture, const ImageOperands& operands, Channels out) const {
    fetchImage(texture, operands, out);
  }
  virtual void write(const Texture& texture, const ImageOperands& operands,
                     ConstChannels texels) const {
    writeImage(texture, operands, texels);
  }
  virtual void encode(const FormatInfo& format, ConstChannels in, size_t count,
                      uint8_t* bytes) const {
    encodeTexels(format, in, count, bytes);
  }
};

}  // namespace refrast
