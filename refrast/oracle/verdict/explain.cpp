#include "refrast/oracle/verdict/explain.h"

#include "refrast/base/fail.h"
#include "refrast/command/written_objects.h"
#include "refrast/format/codec.h"
#include "refrast/oracle/verdict/history.h"
#include "refrast/oracle/verdict/value_text.h"
#include "refrast/registry/enums.h"
#include "refrast/state/scene_queries.h"

namespace refrast::oracle {
namespace {

bool hasPixel(const Scene& scene, const Plane& plane, uint32_t x, uint32_t y) {
  const VkExtent3D extent = levelExtent(scene.images[plane.image], plane.mipLevel);
  return x < extent.width && y < extent.height;
}

bool isReadable(const Image& image) {
  return image.samples == VK_SAMPLE_COUNT_1_BIT && !formatInfo(image.format).isCompressed();
}

void checkPixel(const Scene& scene, const Plane& plane, uint32_t x, uint32_t y) {
  if (plane.image >= scene.images.size()) failInvalid("the scene has no image {}", plane.image);
  const Image& image = scene.images[plane.image];
  const std::vector<Plane> planes = planesOf(scene, plane.image);
  if (std::find(planes.begin(), planes.end(), plane) == planes.end()) {
    failInvalid("image '{}' has no {} aspect with level {} and layer {}", image.name,
                shortEnumName(plane.aspect), plane.mipLevel, plane.arrayLayer);
  }
  if (!isReadable(image))
    failInvalid("image '{}' is multisampled or compressed, so it has no pixels to judge",
                image.name);
  const VkExtent3D extent = levelExtent(image, plane.mipLevel);
  if (!hasPixel(scene, plane, x, y)) {
    failInvalid("pixel ({}, {}) is outside image '{}', which is {}x{}", x, y, image.name,
                extent.width, extent.height);
  }
}

void addAlternative(const FormatInfo& format, const TexelSet& stored, AllowedValues& allowed) {
  AllowedValues::Range range;
  for (uint32_t c = 0; c < format.componentCount; ++c) {
    Interval values = Interval::whole();
    if (const Cause* cause = format.isInteger() ? stored[c].cause() : stored[c].floatCause()) {
      allowed.undefinedComponents |= 1u << c;
      allowed.undefinedCause = cause->text;
    } else if (format.isInteger()) {
      values = format.kind() == NumericKind::sint ? stored[c].signedIntegers()
                                                  : stored[c].unsignedIntegers();
    } else {
      values = stored[c].floats();
    }
    range.low[c] = values.lo;
    range.high[c] = values.hi;
  }
  const auto holds = [](const AllowedValues::Range& outer, const AllowedValues::Range& inner) {
    for (int c = 0; c < 4; ++c) {
      if (inner.low[c] < outer.low[c] || inner.high[c] > outer.high[c]) return false;
    }
    return true;
  };
  std::vector<AllowedValues::Range>& all = allowed.alternatives;
  if (std::any_of(all.begin(), all.end(), [&](const auto& each) { return holds(each, range); }))
    return;
  std::erase_if(all, [&](const auto& each) { return holds(range, each); });
  all.push_back(range);
}

std::vector<double> numbersAt(const FormatInfo& format, const PlaneBytes& bytes, int32_t x,
                              int32_t y) {
  if (!bytes.isPresent()) return {};
  const std::array<double, 4> numbers = decodeNumbers(format, bytes.at(x, y));
  return {numbers.begin(), numbers.begin() + format.componentCount};
}

Explanation::Value explainValue(const Timeline& timeline, const FinalPlane& plane,
                                const Frame& reference, const Frame* device, int32_t x, int32_t y,
                                AllowedValues allowed) {
  const Scene& scene = timeline.scene();
  const PlaneBytes own(scene, &reference, plane.plane()), other(scene, device, plane.plane());
  Explanation::Value value{plane.plane(), describe(scene, plane.plane()), std::move(allowed),
                           numbersAt(plane.format(), own, x, y),
                           numbersAt(plane.format(), other, x, y)};
  if (!other.isPresent()) return value;
  PixelJudge judge(1);
  value.verdict = judge.judge(plane, x, y, other.at(x, y));
  judge.judgeTile(plane, own, other, [&](int32_t column, int32_t row) {
    if (column != x || row != y || value.verdict != Verdict::allowed) return false;
    value.verdict = Verdict::violation;
    return true;
  });
  if (value.verdict == Verdict::allowed && own.isPresent() &&
      isSameTexel(plane.format(), own.at(x, y), other.at(x, y))) {
    value.verdict = Verdict::identical;
  }
  for (Finding& finding : judge.findings.summary()) value.finding = std::move(finding);
  return value;
}

std::vector<Plane> writtenPlanes(const Scene& scene, uint32_t x, uint32_t y) {
  const WrittenObjects written = writtenObjects(scene);
  std::vector<Plane> all, with;
  for (Id id = 0; id < scene.images.size(); ++id) {
    if (!written.images[id] || !isReadable(scene.images[id])) continue;
    for (const Plane& plane : planesOf(scene, id)) {
      if (plane.mipLevel != 0 || plane.arrayLayer != 0) continue;
      all.push_back(plane);
      if (hasPixel(scene, plane, x, y)) with.push_back(plane);
    }
  }
  if (all.empty()) failInvalid("the scene writes no single-sample image");
  return with.empty() ? all : with;
}

// Lets the snapshots of one layer of a Framebuffer share a history.
struct Histories {
  void add(const FinalPlane& plane) {
    for (auto& [layer, snapshots] : list) {
      if (layer == plane.framebufferLayer() &&
          snapshots.front().framebuffer == plane.snapshot()->framebuffer) {
        return snapshots.push_back(*plane.snapshot());
      }
    }
    list.push_back({plane.framebufferLayer(), {*plane.snapshot()}});
  }

  std::vector<std::pair<uint32_t, std::vector<Snapshot>>> list;
};

}  // namespace

AllowedValues allowedValues(const Timeline& timeline, const Plane& plane, uint32_t x, uint32_t y,
                            PixelJudge& judge) {
  checkPixel(timeline.scene(), plane, x, y);
  const FinalPlane last(timeline, plane);
  const FormatInfo& format = last.format();
  const auto column = static_cast<int32_t>(x), row = static_cast<int32_t>(y);
  AllowedValues allowed{format.componentCount};
  if (!last.isRendered(column, row)) {
    addAlternative(format, last.texel(column, row), allowed);
    return allowed;
  }
  const Possibilities& possible = judge.possibilities(last, column, row);
  const FormatInfo& viewed = last.snapshot()->format();
  allowed.widened = possible.widened;
  for (const Possibility& each : possible.list) {
    const TexelSet stored = storedOfCodes(viewed, each.codes);
    addAlternative(format, &viewed == &format ? stored : reinterpretTexel(viewed, format, stored),
                   allowed);
  }
  return allowed;
}

Explanation explainPixel(const Timeline& timeline, const Frame& reference, const Frame* device,
                         std::optional<Plane> only, uint32_t x, uint32_t y) {
  const Scene& scene = timeline.scene();
  const auto column = static_cast<int32_t>(x), row = static_cast<int32_t>(y);
  Explanation explanation{x, y};
  Histories histories;
  std::vector<Explanation::Event> last;
  for (const Plane& each : only ? std::vector{*only} : writtenPlanes(scene, x, y)) {
    PixelJudge judge(0);
    AllowedValues allowed = allowedValues(timeline, each, x, y, judge);
    const FinalPlane plane(timeline, each);
    explanation.values.push_back(
        explainValue(timeline, plane, reference, device, column, row, std::move(allowed)));
    const std::string& name = explanation.values.back().name;
    if (plane.isRendered(column, row)) {
      histories.add(plane);
      const VkResolveModeFlagBits mode = plane.snapshot()->resolveMode;
      if (mode != VK_RESOLVE_MODE_NONE)
        last.push_back({{}, "resolve " + shortEnumName(mode), "writes " + name});
    } else if (plane.outsideWriter().pass != noId) {
      last.push_back(
          {plane.outsideWriter(), describe(scene, plane.outsideWriter()), "writes " + name});
    }
  }
  std::vector<Explanation::Event>& events = explanation.events;
  for (const auto& [layer, snapshots] : histories.list) {
    for (Explanation::Event& event : pixelHistory(scene, snapshots, {column, row, layer}))
      events.push_back(std::move(event));
  }
  events.insert(events.end(), last.begin(), last.end());
  std::stable_sort(events.begin(), events.end(),
                   [](const auto& a, const auto& b) { return a.place.pass < b.place.pass; });
  return explanation;
}

}  // namespace refrast::oracle
