#pragma once

#include "refrast/interval/texture_set.h"

namespace refrast {

// Vulkan spec, copies-imagescaling: one region of a blit.
class Blit {
 public:
  Blit(const Scene& scene, const SamplingLatitude& latitude, const cmd::BlitImage& command,
       const VkImageBlit& region, const std::shared_ptr<const ImageContents>& source);

  // What it may store at a place in the destination region.
  TexelSet texel(const TexelPlace& place) const;

 private:
  VkImageBlit region_;
  VkFilter filter_;
  VkFormat format_;  // Of the destination.
  Sampler sampler_;
  std::vector<TextureSet> aspects_;  // Stencil is last.
};

}  // namespace refrast
