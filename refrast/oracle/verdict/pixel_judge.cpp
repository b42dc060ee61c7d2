#include <cstring>

#include "refrast/oracle/verdict/line_columns.h"

namespace refrast::oracle {

FinalPlane::FinalPlane(const Timeline& timeline, const Plane& plane, size_t moment)
    : timeline_(timeline),
      plane_(plane),
      format_(aspectInfo(timeline.scene().images[plane.image].format, plane.aspect)),
      moment_(moment),
      held_(timeline.heldInImage(plane.image, moment)),
      rendered_(RenderedImage::find(*held_.image, plane)) {}

TexelSet FinalPlane::texel(int32_t x, int32_t y) const {
  return held_.image->texel({plane_.aspect, plane_.mipLevel, plane_.arrayLayer,
                             static_cast<uint32_t>(x), static_cast<uint32_t>(y)});
}

Verdict PixelJudge::judge(const FinalPlane& plane, int32_t x, int32_t y, const PlaneBytes& device) {
  const Spot spot = plane.spotOf(x, y);
  return plane.isRendered(x, y) ? judgeRendered(plane, spot, device)
                                : judgeTexel(plane, spot, device.at(x, y));
}

Verdict PixelJudge::judgeTexel(const FinalPlane& plane, const Spot& spot, const uint8_t* bytes) {
  const auto x = static_cast<int32_t>(spot.x), y = static_cast<int32_t>(spot.y);
  const TexelSet stored = plane.texel(x, y);
  if (!containsTexel(plane.format(), stored, bytes)) {
    findings.addViolation(
        {&blameOutsidePass(plane.scene(), plane.outsideWriter()), &plane.outsideWriter()}, spot,
        isProven(plane, x, y, bytes));
    return Verdict::violation;
  }
  for (uint32_t c = 0; c < plane.format().componentCount; ++c) {
    if (const Cause* cause = stored[c].cause()) {
      if (findsUndefined) findings.addUndefined(*cause, &plane.outsideWriter(), spot);
      return Verdict::undefined;
    }
  }
  return Verdict::allowed;
}

void PixelJudge::loadTile(const FinalPlane& plane, int32_t x, int32_t y) {
  const Snapshot& snapshot = *plane.snapshot();
  const Loaded wanted{snapshot.framebuffer, snapshot.end, plane.framebufferLayer(),
                      snapshot.framebuffer->tiling().at(x, y)};
  if (wanted != loaded_) {
    replay_.loadTile(*wanted.framebuffer, wanted.end, wanted.tile, wanted.layer);
    loaded_ = wanted;
    sought_ = {};
    recent_.clear();
  }
}

void PixelJudge::expect(const FinalPlane& plane, const Rect& tile, const TilePixels& pixels,
                        bool colors) {
  if (!plane.isRendered(tile.x0, tile.y0) || !plane.isRendered(tile.x1 - 1, tile.y1 - 1)) return;
  loadTile(plane, tile.x0, tile.y0);
  replay_.fragments().expect(tile, pixels, colors);
}

const Possibilities& PixelJudge::possibilities(const FinalPlane& plane, int32_t x, int32_t y) {
  loadTile(plane, x, y);
  if (!sought_.contains(x, y)) replay_.seek(x, y);
  sought_ = Rect::pixel(x, y);
  return replay_.possibilities(*plane.snapshot());
}

void PixelJudge::judgeTile(const FinalPlane& plane, const PlaneBytes& reference,
                           const PlaneBytes& device,
                           const std::function<bool(int32_t, int32_t)>& mark) {
  if (!plane.snapshot() || plane.snapshot()->framebuffer != loaded_.framebuffer) return;
  sought_ = {};
  const std::vector<ColumnFault> faults = findColumnFaults(plane, reference, device, replay_);
  if (faults.empty()) return;
  const FinalPlane other = plane.lifted();
  lifted().possibilities(other, faults[0].pixel.x, faults[0].pixel.y);  // It loads the tile.
  lifted().sought_ = {};
  const std::vector<ColumnFault> proven =
      findColumnFaults(other, reference, device, lifted().replay_);
  for (const ColumnFault& fault : faults) {
    const Pixel& pixel = fault.pixel;
    if (!mark(pixel.x, pixel.y)) continue;
    const auto isHere = [&](const ColumnFault& each) {
      return each.pixel.x == pixel.x && each.pixel.y == pixel.y;
    };
    findings.addViolation(fault.diagnosis, plane.spotOf(pixel.x, pixel.y),
                          std::ranges::any_of(proven, isHere));
  }
}

PixelJudge& PixelJudge::lifted() {
  if (!lifted_) lifted_ = std::make_unique<PixelJudge>(0);
  return *lifted_;
}

bool PixelJudge::isProven(const FinalPlane& plane, int32_t x, int32_t y, const uint8_t* bytes) {
  const FinalPlane other = plane.lifted();
  if (!other.isRendered(x, y)) return !containsTexel(other.format(), other.texel(x, y), bytes);
  return match(lifted().possibilities(other, x, y), other.snapshot()->format(), bytes).verdict ==
         Verdict::violation;
}

// With several samples an input may be taken anywhere in its pixel, which for a small triangle is
// far outside it. The values from the centre alone may still have a bound, and they are legal.
bool PixelJudge::isAllowedAtCenter(const Snapshot& snapshot, const Pixel& pixel,
                                   const uint8_t* bytes) {
  if (snapshot.framebuffer->samples() == 1) return false;
  replay_.seek(pixel.x, pixel.y, {.atCenter = true});
  sought_ = {};
  return match(replay_.possibilities(snapshot), snapshot.format(), bytes).verdict ==
         Verdict::allowed;
}

Verdict PixelJudge::judgeRendered(const FinalPlane& plane, const Spot& spot,
                                  const PlaneBytes& device) {
  const Snapshot& snapshot = *plane.snapshot();
  const Pixel pixel{static_cast<int32_t>(spot.x), static_cast<int32_t>(spot.y),
                    plane.framebufferLayer()};
  const uint8_t* bytes = device.at(pixel.x, pixel.y);
  const Match found = replay_.excuseAnisotropy(
      match(possibilities(plane, pixel.x, pixel.y), snapshot.format(), bytes), snapshot, bytes);
  if (found.verdict == Verdict::allowed) return found.verdict;
  const CommandPlace* place = placeOf(*snapshot.framebuffer, found.nearest->writer);
  if (found.verdict == Verdict::undefined) {
    if (isAllowedAtCenter(snapshot, pixel, bytes)) return Verdict::allowed;
    if (findsUndefined) findings.addUndefined(*found.cause, place, spot);
    return found.verdict;
  }
  Recent& recent = recent_[{snapshot.slot, place}];
  if (recent.count++ < diagnosesPerTile_)
    recent.diagnosis = diagnose(snapshot, pixel, device, found, trials_);
  const bool proven =
      !findings.isProvenBefore(recent.diagnosis, spot) && isProven(plane, pixel.x, pixel.y, bytes);
  findings.addViolation(recent.diagnosis, spot, proven, found.distance);
  return found.verdict;
}

}  // namespace refrast::oracle
