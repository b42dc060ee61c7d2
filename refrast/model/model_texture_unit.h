// SPIR-V's image instructions on a model, one invocation at a time.
#pragma once

#include "refrast/model/choices.h"
#include "refrast/sampling/texture_unit.h"

namespace refrast::model {

class ModelTextureUnit : public TextureUnit {
 public:
  explicit ModelTextureUnit(const Choices& choices) : choices_(choices) {}

  void sample(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
              Channels out) const override;
  void queryLod(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
                Channels out) const override;
  void gather(const Texture& texture, const Sampler& sampler, const ImageOperands& operands,
              uint32_t component, const int32_t* constOffsets, Channels out) const override;
  void fetch(const Texture& texture, const ImageOperands& operands, Channels out) const override;
  void write(const Texture& texture, const ImageOperands& operands,
             ConstChannels texels) const override;
  void encode(const FormatInfo& format, ConstChannels in, size_t count,
              uint8_t* bytes) const override;

 private:
  Choices choices_;
};

}  // namespace refrast::model
