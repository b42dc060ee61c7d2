// Judges a device's pixels against a Timeline.
#pragma once

#include <functional>

#include "refrast/oracle/renderer/timeline.h"
#include "refrast/oracle/verdict/findings.h"
#include "refrast/oracle/verdict/planes.h"

namespace refrast::oracle {

// One plane at the end of the scene, or where a device showed it.
class FinalPlane {
 public:
  FinalPlane(const Timeline& timeline, const Plane& plane, size_t moment = atEnd);

  const Scene& scene() const { return timeline_.scene(); }
  const Plane& plane() const { return plane_; }
  Spot spotOf(int32_t x, int32_t y) const {
    return {plane_, static_cast<uint32_t>(x), static_cast<uint32_t>(y), noId, 0, moment_};
  }
  const FormatInfo& format() const { return format_; }  // The image's.
  // Null unless a pass wrote the plane last.
  const Snapshot* snapshot() const { return rendered_ ? &rendered_->snapshot() : nullptr; }
  bool isRendered(int32_t x, int32_t y) const {
    return rendered_ && rendered_->part().rect.contains(x, y);
  }
  uint32_t framebufferLayer() const {
    return plane_.arrayLayer - rendered_->part().first.arrayLayer;
  }
  const CommandPlace& outsideWriter() const { return *held_.writer; }

  // The same plane with every assumption lifted.
  FinalPlane lifted() const { return {timeline_.lifted(), plane_, moment_}; }

  // For a pixel that is not rendered.
  TexelSet texel(int32_t x, int32_t y) const;

 private:
  const Timeline& timeline_;
  Plane plane_;
  const FormatInfo& format_;
  size_t moment_;
  Timeline::Held held_;
  const RenderedImage* rendered_;
};

// Judges pixels one at a time, for one thread.
class PixelJudge {
 public:
  // Violations beyond `diagnosesPerTile` for one command take the diagnosis of the one before.
  explicit PixelJudge(uint32_t diagnosesPerTile) : diagnosesPerTile_(diagnosesPerTile) {}

  // Says which pixels of a tile will be judged next, which then takes less time.
  void expect(const FinalPlane& plane, const Rect& tile, const TilePixels& pixels, bool colors);
  // Never `identical`. Fastest when the calls go tile by tile, and pixel by pixel in each.
  Verdict judge(const FinalPlane& plane, int32_t x, int32_t y, const PlaneBytes& device);

  // Finds violations of the rules that join pixels, in the tile of the last pixel that was judged.
  // Calls mark(x, y) for each, and counts it if that returns true.
  void judgeTile(const FinalPlane& plane, const PlaneBytes& reference, const PlaneBytes& device,
                 const std::function<bool(int32_t, int32_t)>& mark);
  // Of a pixel that is rendered. Valid until the next call.
  const Possibilities& possibilities(const FinalPlane& plane, int32_t x, int32_t y);

  Findings findings;
  bool findsUndefined = true;  // Else an undefined pixel gives its verdict, but no finding.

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

  void loadTile(const FinalPlane& plane, int32_t x, int32_t y);
  Verdict judgeRendered(const FinalPlane& plane, const Spot& spot, const PlaneBytes& device);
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

}  // namespace refrast::oracle
