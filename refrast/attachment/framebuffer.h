// A pass's attachments, resolved to memory.
#pragma once

#include <vector>

#include "refrast/base/limits.h"
#include "refrast/format/codec.h"
#include "refrast/format/image_layout.h"
#include "refrast/memory/memory_table.h"
#include "refrast/raster/grid.h"

namespace refrast {

// One aspect of one view, from its base layer.
struct Surface {
  uint8_t* bytes = nullptr;  // Null when there is none.
  LevelLayout layout;

  uint8_t* at(size_t x, size_t y, size_t layer, size_t sample) const {
    return bytes + layout.at(x, y, layer, sample);
  }
};

// One aspect of one attachment.
struct RenderTarget {
  const FormatInfo* format = nullptr;  // As the aspect is stored. Null when unused.
  Surface surface, resolveSurface;
  VkResolveModeFlagBits resolveMode = VK_RESOLVE_MODE_NONE;
  bool clears = false;
  std::array<uint8_t, maxTexelBytes> clearTexel = {};
};

struct Framebuffer {
  // Indices into `targets`, after the colour attachments.
  static constexpr uint32_t depth = limits::colorAttachments, stencil = depth + 1;
  static constexpr uint32_t targetCount = stencil + 1;

  static VkImageAspectFlagBits aspectOf(uint32_t target) {
    if (target < depth) return VK_IMAGE_ASPECT_COLOR_BIT;
    return target == depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_STENCIL_BIT;
  }

  // Throws Error when an attachment has no writable memory.
  Framebuffer(const Scene& scene, const Pass& pass, const MemoryTable& memory);

  std::array<RenderTarget, targetCount> targets;
  Rect area;
  uint32_t layers = 1, samples = 1;
  TileGrid grid;

  bool resolves() const {
    return std::any_of(targets.begin(), targets.end(), [](const RenderTarget& target) {
      return target.resolveMode != VK_RESOLVE_MODE_NONE;
    });
  }
};

}  // namespace refrast
