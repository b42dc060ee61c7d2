#include "refrast/oracle/verdict/explain.h"

#include "refrast/base/fail.h"
#include "refrast/command/step_uses.h"
#include "refrast/command/written_objects.h"
#include "refrast/format/codec.h"
#include "refrast/oracle/verdict/history.h"
#include "refrast/oracle/verdict/leads.h"
#include "refrast/oracle/verdict/noise.h"
#include "refrast/oracle/verdict/value_text.h"
#include "refrast/registry/enums.h"
#include "refrast/state/scene_queries.h"

namespace refrast::oracle {
namespace {

bool hasPixel(const Scene& scene, const Plane& plane, uint32_t x, uint32_t y) {
  const VkExtent3D extent = levelExtent(scene.images[plane.image], plane.mipLevel);
  return x < extent.width && y < extent.height;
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

AllowedValues allowedIn(const FinalPlane& plane, int32_t x, int32_t y, PixelJudge& judge) {
  const FormatInfo& format = plane.format();
  AllowedValues allowed{format.componentCount};
  if (!plane.isRendered(x, y)) {
    addAlternative(format, plane.texel(x, y), allowed);
    return allowed;
  }
  const Possibilities& possible = judge.possibilities(plane, x, y);
  const FormatInfo& viewed = plane.snapshot()->format();
  allowed.widened = possible.widened;
  for (const Possibility& each : possible.list) {
    const TexelSet stored = storedOfCodes(viewed, each.codes);
    addAlternative(format, &viewed == &format ? stored : reinterpretTexel(viewed, format, stored),
                   allowed);
  }
  return allowed;
}

Explanation::Value explainValue(const Scene& scene, const FinalPlane& plane, const PlaneBytes& own,
                                const PlaneBytes& other, int32_t x, int32_t y) {
  PixelJudge judge(1);
  Explanation::Value value{plane.plane(), describe(scene, plane.plane()),
                           allowedIn(plane, x, y, judge), numbersAt(plane.format(), own, x, y),
                           numbersAt(plane.format(), other, x, y)};
  if (!other.isPresent()) return value;
  value.verdict = judge.judge(plane, x, y, other);
  judge.judgeTile(plane, own, other, [&](int32_t column, int32_t row) {
    if (column != x || row != y || value.verdict != Verdict::allowed) return false;
    value.verdict = Verdict::violation;
    return true;
  });
  if (value.verdict == Verdict::allowed && own.isPresent() &&
      isSameTexel(plane.format(), own.at(x, y), other.at(x, y))) {
    value.verdict = Verdict::identical;
  }
  for (SpotFinding& each : judge.findings.summary()) value.finding = std::move(each.finding);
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

// One pixel of some planes, at each moment that the device shows.
class PixelStory {
 public:
  PixelStory(Inquiry& inquiry, const Frame& reference, const Frame* device, int32_t x, int32_t y)
      : inquiry_(inquiry),
        scene_(inquiry.scene),
        reference_(reference),
        device_(device),
        x_(x),
        y_(y) {
    if (!device || !inquiry.options.askModels) return;
    subjects_ = subjectsOf(inquiry, reference, *device);
    rerunReference(inquiry, subjects_);
  }

  void add(const Plane& plane) {
    size_t last = atEnd;
    for (size_t moment = 0; moment < inquiry_.evidence.size(); ++moment) {
      const Observation& seen = inquiry_.evidence[moment];
      if (seen.point.image != plane.image || (seen.point.levels >> plane.mipLevel & 1) == 0)
        continue;
      if (seen.isSnapshot) {
        addSnapshot({inquiry_.timeline(), plane, moment}, seen);
      } else {
        last = moment;
      }
    }
    const FinalPlane result(inquiry_.timeline(), plane, last);
    results_.push_back(explainValue(scene_, result, {scene_, &reference_, plane},
                                    {scene_, device_, plane}, x_, y_));
    addModels(result, results_.back());
    addEvents(result);
  }

  Explanation finish() {
    Explanation story{static_cast<uint32_t>(x_), static_cast<uint32_t>(y_), {}, results_};
    story.values.insert(story.values.end(), faults_.begin(), faults_.end());
    std::vector<Explanation::Event>& events = story.events;
    for (const auto& [layer, snapshots] : histories_.list) {
      for (Explanation::Event& event : pixelHistory(scene_, snapshots, {x_, y_, layer}))
        events.push_back(std::move(event));
    }
    events.insert(events.end(), writes_.begin(), writes_.end());
    std::stable_sort(events.begin(), events.end(),
                     [](const auto& a, const auto& b) { return a.place.pass < b.place.pass; });
    return story;
  }

 private:
  void addSnapshot(const FinalPlane& plane, const Observation& seen) {
    const PlaneBytes bytes(scene_, plane.plane(), aspectBytes(*seen.data, plane.plane().aspect));
    Explanation::Value value = explainValue(scene_, plane, {}, bytes, x_, y_);
    value.name +=
        " after " + describe(scene_, CommandPlace{seen.point.step.pass, seen.point.step.command});
    addModels(plane, value);
    if (value.verdict == Verdict::violation || value.unusual) faults_.push_back(std::move(value));
    addEvents(plane);
  }

  void addModels(const FinalPlane& plane, Explanation::Value& value) {
    const Subject* subject = findSubject(subjects_, plane.spotOf(x_, y_));
    if (!subject) return;
    PixelJudge judge(1);
    std::vector<Question> questions;
    const auto ask = [&](int32_t x, int32_t y) {
      if (subject->agreesWith(subject->reference, x, y) ||
          !isFarFromRerun(*subject, x, y, subject->device.at(x, y)) ||
          judge.judge(plane, x, y, subject->device) == Verdict::violation)
        return;
      const Possibilities* possible =
          plane.isRendered(x, y) ? &judge.possibilities(plane, x, y) : nullptr;
      if (const auto question =
              questionOfPixel(*subject, plane, possible, x, y, subject->device.at(x, y)))
        questions.push_back(*question);
    };
    if (value.verdict != Verdict::violation) ask(x_, y_);
    if (questions.empty()) return;
    const Rect square = questions[0].mayBeNoise ? noiseSquare(*subject, x_, y_) : Rect();
    for (int32_t y = square.y0; y < square.y1; ++y) {
      for (int32_t x = square.x0; x < square.x1; ++x) {
        if (x != x_ || y != y_) ask(x, y);
      }
    }
    settleQuestions(inquiry_, questions);
    const Question& own = questions[0];
    if (own.hasAllAnswers()) value.models = rangeOfAnswers(own);
    value.unusual = own.isUnusual();
    if (value.unusual) value.finding = leadsOf({&own, 1}).front();
  }

  void addEvents(const FinalPlane& plane) {
    const std::string outcome = "writes " + describe(scene_, plane.plane());
    if (plane.isRendered(x_, y_)) {
      histories_.add(plane);
      const VkResolveModeFlagBits mode = plane.snapshot()->resolveMode;
      if (mode != VK_RESOLVE_MODE_NONE)
        writes_.push_back({{}, "resolve " + shortEnumName(mode), outcome});
    } else if (plane.outsideWriter().pass != noId) {
      writes_.push_back({plane.outsideWriter(), describe(scene_, plane.outsideWriter()), outcome});
    }
  }

  Inquiry& inquiry_;
  const Scene& scene_;
  const Frame& reference_;
  const Frame* device_;
  int32_t x_, y_;
  std::vector<Subject> subjects_;                     // Only if the models are asked.
  std::vector<Explanation::Value> results_, faults_;  // The faults are those of snapshots.
  Histories histories_;
  std::vector<Explanation::Event> writes_;
};

}  // namespace

AllowedValues allowedValues(const Timeline& timeline, const Plane& plane, uint32_t x, uint32_t y,
                            PixelJudge& judge) {
  checkPixel(timeline.scene(), plane, x, y);
  return allowedIn({timeline, plane}, static_cast<int32_t>(x), static_cast<int32_t>(y), judge);
}

Explanation explainPixel(Inquiry& inquiry, const Frame& reference, const Frame* device,
                         std::optional<Plane> only, uint32_t x, uint32_t y) {
  PixelStory story(inquiry, reference, device, static_cast<int32_t>(x), static_cast<int32_t>(y));
  for (const Plane& each : only ? std::vector{*only} : writtenPlanes(inquiry.scene, x, y)) {
    checkPixel(inquiry.scene, each, x, y);
    story.add(each);
  }
  return story.finish();
}

}  // namespace refrast::oracle
