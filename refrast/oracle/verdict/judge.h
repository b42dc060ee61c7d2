// Judges a device's frame against a Timeline.
#pragma once

#include <functional>

#include "refrast/format/image_layout.h"
#include "refrast/oracle/renderer/timeline.h"
#include "refrast/oracle/verdict/findings.h"
#include "refrast/oracle/verdict/planes.h"

namespace refrast::oracle {

// Where one plane's texels are in a frame.
class PlaneBytes {
 public:
  PlaneBytes(const Scene& scene, const Frame* frame, const Plane& plane);

  bool isPresent() const { return bytes_ != nullptr; }
  const VkExtent3D& extent() const { return layout_.extent; }
  const uint8_t* at(int32_t x, int32_t y) const { return bytes_ + layout_.at(x, y, layer_); }

 private:
  LevelLayout layout_;
  uint32_t layer_;
  const uint8_t* bytes_ = nullptr;
};

// One plane at the end of the scene.
class FinalPlane {
 public:
  FinalPlane(const Timeline& timeline, const Plane& plane);

  const Plane& plane() const { return plane_; }
  const FormatInfo& format() const { return format_; }  // The image's.
  // Null unless a pass wrote the plane last.
  const Snapshot* snapshot() const { return rendered_ ? &rendered_->snapshot() : nullptr; }
  bool isRendered(int32_t x, int32_t y) const {
    return rendered_ && rendered_->part().rect.contains(x, y);
  }
  uint32_t framebufferLayer() const {
    return plane_.arrayLayer - rendered_->part().first.arrayLayer;
  }
  const CommandPlace& outsideWriter() const { return outsideWriter_; }

  // The same plane with every assumption lifted.
  FinalPlane lifted() const { return {timeline_.lifted(), plane_}; }

  // For a pixel that is not rendered.
  TexelSet texel(int32_t x, int32_t y) const;

 private:
  const Timeline& timeline_;
  Plane plane_;
  const FormatInfo& format_;
  const ImageContents& contents_;
  const RenderedImage* rendered_;
  const CommandPlace& outsideWriter_;
};

// Judges pixels one at a time, for one thread.
class PixelJudge {
 public:
  // Violations beyond `diagnosesPerTile` for one command take the diagnosis of the one before.
  explicit PixelJudge(uint32_t diagnosesPerTile) : diagnosesPerTile_(diagnosesPerTile) {}

  // Never `identical`. Fastest when the calls go tile by tile, and pixel by pixel in each.
  Verdict judge(const FinalPlane& plane, int32_t x, int32_t y, const uint8_t* bytes);

  // Finds violations of the rules that join pixels, in the tile of the last pixel that was judged.
  // Calls mark(x, y) for each, and counts it if that returns true.
  void judgeTile(const FinalPlane& plane, const PlaneBytes& reference, const PlaneBytes& device,
                 const std::function<bool(int32_t, int32_t)>& mark);
  // Of a pixel that is rendered. Valid until the next call.
  const Possibilities& possibilities(const FinalPlane& plane, int32_t x, int32_t y);

  Findings findings;

 private:
  struct Loaded {
    const Framebuffer* framebuffer = nullptr;
    uint32_t end = 0, layer = 0;
    int32_t tile = 0;

    bool operator==(const Loaded&) const = default;
  };
  struct Recent {
    uint32_t count = 0;
    Diagnosis diagnosis;
  };

  Verdict judgeRendered(const FinalPlane& plane, const Spot& spot, const uint8_t* bytes);
  Verdict judgeTexel(const FinalPlane& plane, const Spot& spot, const uint8_t* bytes);
  bool isAllowedAtCenter(const Snapshot& snapshot, const Pixel& pixel, const uint8_t* bytes);
  // Whether the value stays illegal with every assumption lifted.
  bool isProven(const FinalPlane& plane, int32_t x, int32_t y, const uint8_t* bytes);
  PixelJudge& lifted();

  uint32_t diagnosesPerTile_;
  std::unique_ptr<PixelJudge> lifted_;
  PixelReplay replay_, trials_;
  Loaded loaded_;
  Rect sought_;
  std::map<std::pair<uint32_t, const CommandPlace*>, Recent> recent_;  // By slot and command.
};

// Asks for the timeline only if there is something to replay.
Judgement judge(const Scene& scene, const std::function<const Timeline&()>& timeline,
                const Frame& reference, const Frame& device, bool allPixels);

}  // namespace refrast::oracle
