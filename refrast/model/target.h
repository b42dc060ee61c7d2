// One aspect of one attachment during a pass.
#pragma once

#include <vector>

#include "refrast/attachment/framebuffer.h"
#include "refrast/model/conversion.h"
#include "refrast/model/focus.h"

namespace refrast::model {

struct SampleAddress {
  uint32_t x, y, layer, sample;
};

// Vulkan spec, renderpass-precision: it may keep finer values than its format. The attachment
// always holds them as they would be stored. Threads may work on different pixels.
class Target {
 public:
  static constexpr uint32_t allComponents = 0xF;

  // `finer` is for the finer values, and may hold those of an earlier subpass.
  Target(const Choices& choices, const Framebuffer& framebuffer, uint32_t index,
         std::vector<float>& finer);

  const FormatInfo& format() const { return *target_.format; }
  uint8_t* bytes(const SampleAddress& at) const {
    return target_.surface.at(at.x, at.y, at.layer, at.sample);
  }

  Texel read(const SampleAddress& at) const;
  // What read gives after a write of this value.
  Texel kept(const Texel& value, double dither) const;
  // Takes a value that is `kept`. `components` has a bit for each to write.
  void write(const SampleAddress& at, const Texel& value, uint32_t components, double dither) const;
  // Writes the attachment's own bits, and drops any finer value.
  void writeCodes(const SampleAddress& at, const uint8_t* codes, uint32_t components) const;

  void fill(const Texel& value, const Rect& area, uint32_t firstLayer, uint32_t layers,
            const Focus* focus) const;

 private:
  static constexpr uint32_t asFloats = 32;

  // NaN where the attachment's own value holds.
  float* finerAt(const SampleAddress& at) const;

  const Choices& choices_;
  const Framebuffer& framebuffer_;
  const RenderTarget& target_;
  uint32_t finerBits_;  // 0 when it keeps its format, else those of a UNORM number, or asFloats.
  float* finer_ = nullptr;
};

}  // namespace refrast::model
