// An image view whose texels may be inexact.
#pragma once

#include <optional>

#include "refrast/interval/memory.h"
#include "refrast/interval/sampling_latitude.h"
#include "refrast/sampling/texel_input.h"

namespace refrast {

class TextureSet {
 public:
  // `viewType` is the one that the shader declares. Throws Error.
  TextureSet(const Scene& scene, const ImageView& view, VkImageViewType viewType,
             std::shared_ptr<const ImageContents> contents, const SamplingLatitude& latitude);

  // Its bytes are null unless they are all known.
  const Texture& shape() const { return shape_; }
  const SamplingLatitude& latitude() const { return latitude_; }
  Id image() const { return view_.image; }
  const FormatInfo& imageFormat() const { return *imageFormat_; }
  const ImageContents& contents() const { return *contents_; }
  // No other texture has had it, and it is never 0.
  uint64_t serial() const { return serial_; }

  // The error of one linear step is `absolute` plus `relative` times the size of the texels.
  struct FilterStep {
    Float4 absolute, relative;
  };
  const FilterStep& filterStep() const { return filterStep_; }

  // Nothing outside the view.
  std::optional<TexelPlace> place(const TexelAddress& address) const;
  // What a shader may read at an address inside the view, before the swizzle.
  TexelSet read(const TexelAddress& address) const;
  // The same, given what the image holds there.
  TexelSet fromStored(const TexelSet& stored) const;
  bool isSwizzled() const { return swizzled_; }
  TexelSet swizzle(const TexelSet& texel) const;

 private:
  ImageView view_;
  const FormatInfo* imageFormat_;
  Texture shape_;
  std::shared_ptr<const ImageContents> contents_;
  SamplingLatitude latitude_;
  uint64_t serial_;
  bool swizzled_;
  FilterStep filterStep_;
};

TexelSet hullTexels(const FormatInfo& format, const TexelSet& a, const TexelSet& b);

}  // namespace refrast
