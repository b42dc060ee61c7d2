#include "refrast/oracle/verdict/diagnosis.h"

namespace refrast::oracle {
namespace {

constexpr size_t indexOf(Rule rule) { return static_cast<size_t>(rule); }

class Trial {
 public:
  Trial(const Snapshot& snapshot, const Pixel& pixel, const PlaneBytes& device, PixelReplay& replay)
      : snapshot_(snapshot),
        framebuffer_(*snapshot.framebuffer),
        pixel_(pixel),
        device_(device),
        replay_(replay),
        near_(framebuffer_.near(Rect::pixel(pixel.x, pixel.y))) {}

  // The last primitive of the last draw that explains the value by breaking this rule alone, if
  // any does. A wider edge also widens the values of `writer`, which explains nothing.
  const Primitive* findSuspect(Rule rule, uint32_t writer) {
    constexpr size_t maxSuspects = 8;
    const Verdict worst = rule >= Rule::nearEdge ? Verdict::allowed : Verdict::undefined;
    load({Waiver::bit(rule)});
    const Match found = matchAt(pixel_, snapshot_);
    if (found.verdict > worst || (rule == Rule::farEdge && found.nearest->writer == writer))
      return nullptr;
    std::vector<const Primitive*> lasts;
    for (const Fragment& fragment : replay_.fragments().list()) {
      const Primitive* primitive = fragment.shape->primitive;
      if (!primitive->draw) continue;
      if (!lasts.empty() && lasts.back()->draw == primitive->draw) lasts.pop_back();
      lasts.push_back(primitive);
    }
    if (lasts.empty()) return nullptr;
    for (size_t i = 1; lasts.size() > 1 && i <= std::min(lasts.size(), maxSuspects); ++i) {
      const Primitive* primitive = lasts[lasts.size() - i];
      load({Waiver::bit(rule), primitive->draw->place.draw});
      if (verdictAt(pixel_, snapshot_) <= worst) return primitive;
    }
    return lasts.back();
  }

  // Whether some pixel close by is right only because the device drew this primitive.
  bool showsNearby(const Primitive& primitive) {
    for (const int32_t reach : {1, 2}) {
      for (int32_t i = 0; i < 9; ++i) {
        const Pixel other{pixel_.x + (i % 3 - 1) * reach, pixel_.y + (i / 3 - 1) * reach,
                          pixel_.layer};
        if (i == 4 || !framebuffer_.tiling().area.contains(other.x, other.y)) continue;
        const std::span<const uint32_t> all = inTileOf(other);
        without_.assign(all.begin(), all.end());
        std::erase_if(without_,
                      [&](uint32_t each) { return &framebuffer_.primitive(each) == &primitive; });
        if (judge(other, without_) == Verdict::violation && judge(other, all) != Verdict::violation)
          return true;
      }
    }
    return false;
  }

  // For a pixel that no draw may write: blames the last one that comes near it. Without one, the
  // fill is at fault unless it is right in a corner.
  void blameNearby(Diagnosis& diagnosis) {
    const Blame* const ofFill = diagnosis.blame;
    load({Waiver::bit(Rule::farEdge)});
    for (const Fragment& fragment : replay_.fragments().list()) {
      const Draw* draw = fragment.shape->primitive->draw;
      if (!draw) continue;
      diagnosis.place = &draw->place;
      const ColorOutput* color = draw->color(snapshot_.slot);
      diagnosis.blame = color && !color->declared ? &blames::undeclared : &blames::uncovered;
    }
    if (diagnosis.blame == &blames::undeclared) return;
    if (!isFillRightInACorner(*ofFill)) {
      diagnosis.blame = ofFill;
      return;
    }
    const Draw* last = lastDraw();
    if (diagnosis.blame == ofFill && last) {
      diagnosis.blame = &blames::stray;
      diagnosis.place = &last->place;
    }
    if (diagnosis.blame != ofFill) diagnosis.otherBlames = {ofFill};
  }

  // Whether the value is that of one sample alone.
  bool isOneSample() {
    load({});
    Snapshot samples = snapshot_;
    samples.resolveMode = VK_RESOLVE_MODE_NONE;
    for (uint32_t sample = 0; sample < framebuffer_.samples(); ++sample) {
      if (verdictAt(pixel_, samples, sample) == Verdict::allowed) return true;
    }
    return false;
  }

 private:
  void load(const Waiver& waiver) {
    replay_.loadPixel(framebuffer_, snapshot_.end, near_, pixel_.x, pixel_.y, pixel_.layer, waiver);
  }

  // For the pixel that is loaded.
  Match matchAt(const Pixel& pixel, const Snapshot& snapshot, uint32_t sample = 0) {
    return match(replay_.possibilities(snapshot, sample), snapshot.format(),
                 device_.at(pixel.x, pixel.y));
  }
  Verdict verdictAt(const Pixel& pixel, const Snapshot& snapshot, uint32_t sample = 0) {
    return matchAt(pixel, snapshot, sample).verdict;
  }

  std::span<const uint32_t> inTileOf(const Pixel& pixel) const {
    return framebuffer_.inTile(framebuffer_.tiling().at(pixel.x, pixel.y));
  }

  Verdict judge(const Pixel& pixel, std::span<const uint32_t> primitives) {
    replay_.loadPixel(framebuffer_, snapshot_.end, primitives, pixel.x, pixel.y, pixel.layer, {});
    return verdictAt(pixel, snapshot_);
  }

  bool isFillRightInACorner(const Blame& fill) {
    const Rect& area = framebuffer_.tiling().area;
    for (int32_t i = 0; i < 4; ++i) {
      const Pixel corner{i % 2 * (area.x1 - 1), i / 2 * (area.y1 - 1), pixel_.layer};
      if (judge(corner, inTileOf(corner)) == Verdict::allowed &&
          blameWriter(snapshot_, matchAt(corner, snapshot_).nearest->writer)[0] == &fill)
        return true;
    }
    return false;
  }

  // The last one that writes the attachment.
  const Draw* lastDraw() const {
    for (uint32_t i = snapshot_.end; i > 0; --i) {
      const Draw* draw = framebuffer_.primitive(i - 1).draw;
      if (draw && (snapshot_.slot >= depthSlot || draw->color(snapshot_.slot))) return draw;
    }
    return nullptr;
  }

  const Snapshot& snapshot_;
  const Framebuffer& framebuffer_;
  Pixel pixel_;
  const PlaneBytes& device_;
  PixelReplay& replay_;
  std::vector<uint32_t> near_, without_;
};

uint32_t wrongComponents(const FormatInfo& format, const TexelCodes& allowed,
                         const uint8_t* bytes) {
  const TexelCodes own = codesOfBytes(format, bytes);
  uint32_t wrong = 0;
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    const int64_t code = own[c].range.lo;
    if (!allowed[c].cause && (code < allowed[c].range.lo || code > allowed[c].range.hi))
      wrong |= 1u << c;
  }
  return wrong;
}

// A primitive that is lost at a pixel near its edge is either lost whole, or a little too small.
// Its other pixels tell which.
void tellLossFromEdge(Trial& trial, std::array<const Primitive*, ruleCount>& suspects) {
  const Primitive* lost = suspects[indexOf(Rule::presence)];
  if (!lost || !suspects[indexOf(Rule::nearEdge)] || !trial.showsNearby(*lost)) return;
  for (const Rule rule : {Rule::facing, Rule::presence}) suspects[indexOf(rule)] = nullptr;
}

}  // namespace

const CommandPlace* placeOf(const Framebuffer& framebuffer, uint32_t primitive) {
  if (primitive == noId) return nullptr;
  const Primitive& found = framebuffer.primitive(primitive);
  return found.draw ? &found.draw->place : &found.fill->place;
}

Diagnosis diagnose(const Snapshot& snapshot, const Pixel& pixel, const PlaneBytes& device,
                   const Match& match, PixelReplay& replay) {
  const FormatInfo& format = snapshot.format();
  const uint32_t writer = match.nearest->writer;
  const Blames stages = blameWriter(
      snapshot, writer, wrongComponents(format, match.nearest->codes, device.at(pixel.x, pixel.y)));
  Diagnosis diagnosis{.blame = stages[0],
                      .place = placeOf(*snapshot.framebuffer, writer),
                      .otherBlames = {stages[1], stages[2]}};
  diagnosis.onlyConverts = format.isNormalized() && snapshot.framebuffer->samples() == 1 &&
                           (stages[0] == &blames::polygonInputs || stages[0] == &blames::shading);
  Trial trial(snapshot, pixel, device, replay);
  std::array<const Primitive*, ruleCount> suspects;
  for (size_t rule = 0; rule < ruleCount; ++rule)
    suspects[rule] = trial.findSuspect(static_cast<Rule>(rule), writer);
  tellLossFromEdge(trial, suspects);
  for (size_t rule = 0; rule < ruleCount; ++rule) {
    if (!suspects[rule]) continue;
    diagnosis.suspects[rule] = &suspects[rule]->draw->place;
    diagnosis.ruleBlames[rule] = &blameFor(static_cast<Rule>(rule), suspects[rule]);
  }
  if (snapshot.resolveMode != VK_RESOLVE_MODE_NONE && trial.isOneSample()) {
    diagnosis.otherBlames = {stages[0], stages[1]};
    diagnosis.blame = &blames::resolve;
  }
  if (diagnosis.blame == &blames::untouched || diagnosis.blame == &blames::cleared)
    trial.blameNearby(diagnosis);
  return diagnosis;
}

}  // namespace refrast::oracle
