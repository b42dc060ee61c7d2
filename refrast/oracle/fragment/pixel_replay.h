// All that a pixel of a Framebuffer may hold.
#pragma once

#include "refrast/oracle/fragment/sample_replay.h"

namespace refrast::oracle {

// One attachment of a Framebuffer after its first `end` primitives, or a resolve of it.
struct Snapshot {
  const Framebuffer* framebuffer = nullptr;
  uint32_t end = 0, slot = 0;
  VkResolveModeFlagBits resolveMode = VK_RESOLVE_MODE_NONE;

  const FormatInfo& format() const { return *framebuffer->surfaces[slot].format; }
};

// Scratch memory for one thread.
class PixelReplay {
 public:
  // Prepares for the pixels of one tile, with the first `end` primitives.
  void loadTile(const Framebuffer& framebuffer, uint32_t end, int32_t tile, uint32_t layer);
  // Prepares for one pixel and goes to it. `primitives` come from Framebuffer::near.
  void loadPixel(const Framebuffer& framebuffer, uint32_t end, std::span<const uint32_t> primitives,
                 int32_t x, int32_t y, uint32_t layer, const Waiver& waiver);
  void seek(int32_t x, int32_t y, const Choices& choices = {});

  // Valid until the next call. A snapshot that resolves ignores `sample`.
  const Possibilities& possibilities(const Snapshot& snapshot, uint32_t sample = 0);
  // How many of the pixel's samples pass the tests, for the primitives from `first` on.
  Interval passedSamples(uint32_t first);

  // Takes the match of `bytes` with possibilities(). A value that breaks nothing but
  // bounds::anisotropy becomes not bounded. The result is valid until the next call.
  Match excuseAnisotropy(Match found, const Snapshot& snapshot, const uint8_t* bytes);

  Fragments& fragments() { return fragments_; }
  void observe(Observer* observer) { samples_.observer = observer; }

 private:
  // How many samples alpha to coverage may keep of one fragment.
  struct AlphaLimit {
    uint16_t bit;
    Interval kept;
  };

  void ofSample(uint32_t slot, uint32_t sample, Possibilities& out);
  void resolve(const Snapshot& snapshot);
  void limitCombinations();
  void findAlphaLimits();
  bool obeysAlphaLimits(std::span<const Possibility* const> chosen) const;

  Fragments fragments_;
  SampleReplay samples_{fragments_};
  // The last run, which serves depth and stencil too.
  std::span<const Alternative> alternatives_;
  uint32_t lastSample_ = noId, lastSlot_ = noId;

  Possibilities result_, nearest_;
  std::vector<Possibilities> bySample_;
  std::vector<AlphaLimit> alphaLimits_;
};

}  // namespace refrast::oracle
