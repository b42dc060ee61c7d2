#include "compare/comparison/planes.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>

#include "refrast/base/fail.h"
#include "refrast/format/codec.h"
#include "refrast/format/image_layout.h"
#include "refrast/oracle/verdict/planes.h"
#include "refrast/oracle/verdict/value_text.h"
#include "refrast/registry/enums.h"

namespace refrast {
namespace {

// Codes in the order of their values, so that neighbours are one apart.
uint64_t rank(const Component& component, uint64_t code) {
  const uint64_t sign = uint64_t{1} << (component.bits - 1);
  switch (component.kind) {
    case NumericKind::sfloat: return code & sign ? sign - (code & ~sign) : sign + code;
    case NumericKind::snorm:
    case NumericKind::sscaled:
    case NumericKind::sint: return code ^ sign;
    default: return code;
  }
}

struct Distance {
  uint64_t steps = 0;
  double value = 0;
};

bool sameTexel(const PlaneTexels& a, const PlaneTexels& b, size_t index) {
  return std::memcmp(a.texel(index), b.texel(index), a.format->texelBytes) == 0;
}

// Of the component that differs most. Any NaN equals any other.
Distance texelDistance(const FormatInfo& format, const uint8_t* a, const uint8_t* b) {
  constexpr double far = std::numeric_limits<float>::max();
  if (format.isCompressed()) return {UINT32_MAX, far};
  const std::array<double, 4> x = decodeNumbers(format, a), y = decodeNumbers(format, b);
  Distance distance;
  for (uint32_t i = 0; i < format.componentCount; ++i) {
    if (std::isnan(x[i]) && std::isnan(y[i])) continue;
    const Component& component = format.components[i];
    const uint64_t p = rank(component, readCode(component, a));
    const uint64_t q = rank(component, readCode(component, b));
    const double gap = x[i] == y[i] ? 0 : std::abs(x[i] - y[i]);
    uint64_t steps = p > q ? p - q : q - p;
    if (format.sharedExponent && gap > 0) {
      const int exponent = std::ilogb(std::max({x[0], x[1], x[2], y[0], y[1], y[2], 0x1p-16}));
      steps = static_cast<uint64_t>(std::ceil(std::ldexp(gap, 8 - exponent)));
    }
    distance = {std::max(distance.steps, steps), std::max(distance.value, gap < far ? gap : far)};
  }
  return distance;
}

PlaneVerdicts judgePlane(const PlaneTexels& a, const PlaneTexels& b, const Threshold& threshold) {
  PlaneVerdicts verdicts = {.width = a.width, .height = a.height};
  verdicts.pixels.resize(a.count(), Verdict::identical);
  for (size_t i = 0; i < a.count(); ++i) {
    if (!sameTexel(a, b, i)) {
      const Distance distance = texelDistance(*a.format, a.texel(i), b.texel(i));
      const double measure =
          threshold.inSteps ? static_cast<double>(distance.steps) : distance.value;
      verdicts.pixels[i] = measure <= threshold.limit ? Verdict::allowed : Verdict::violation;
    }
    verdicts.counts.add(verdicts.pixels[i]);
  }
  return verdicts;
}

BufferVerdicts judgeBuffer(const Bytes& a, const Bytes& b) {
  BufferVerdicts verdicts;
  for (size_t at = 0; at < b.size(); at += 4) {
    const bool same = std::memcmp(&a[at], &b[at], std::min<size_t>(4, b.size() - at)) == 0;
    verdicts.counts.add(
        verdicts.words.emplace_back(same ? Verdict::identical : Verdict::violation));
  }
  return verdicts;
}

}  // namespace

std::vector<Plane> planesOf(const Scene& scene, const Frame& frame) {
  std::vector<Plane> planes;
  for (Id id = 0; id < frame.images.size(); ++id) {
    if (scene.images[id].samples != VK_SAMPLE_COUNT_1_BIT) continue;
    for (const Plane& plane : oracle::planesOf(scene, id)) {
      if (!aspectBytes(frame.images[id], plane.aspect).empty()) planes.push_back(plane);
    }
  }
  return planes;
}

PlaneTexels planeTexels(const Scene& scene, const Frame& frame, const Plane& plane) {
  const Image& image = scene.images[plane.image];
  const LevelLayout layout = levelLayout(image, plane.mipLevel, plane.aspect);
  const Bytes& bytes = aspectBytes(frame.images[plane.image], plane.aspect);
  if (bytes.size() != aspectSize(image, plane.aspect)) {
    failInvalid("the frame does not hold the whole of {}", image.name);
  }
  return {&aspectInfo(image.format, plane.aspect),
          static_cast<uint32_t>(layout.rowBytes / layout.texelBytes),
          static_cast<uint32_t>(layout.planeBytes / layout.rowBytes),
          std::span(bytes).subspan(layout.at(0, 0, plane.arrayLayer), layout.planeBytes)};
}

Difference planeDifference(const Scene& scene, const Frame& reference, const Frame& device,
                           const Plane& plane) {
  const PlaneTexels a = planeTexels(scene, reference, plane), b = planeTexels(scene, device, plane);
  Difference difference = {oracle::describe(scene, plane),
                           shortEnumName(scene.images[plane.image].format), a.count()};
  for (size_t i = 0; i < a.count(); ++i) {
    if (sameTexel(a, b, i)) continue;
    const Distance distance = texelDistance(*a.format, a.texel(i), b.texel(i));
    ++difference.differing;
    difference.largestSteps = std::max(difference.largestSteps, distance.steps);
    difference.largest = std::max(difference.largest, distance.value);
  }
  return difference;
}

Threshold Threshold::parse(const std::string& text) {
  Threshold threshold = {.inSteps = text.find_first_not_of("0123456789") == text.npos};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, threshold.limit);
  if (error != std::errc() || stop != end || !(threshold.limit >= 0)) {
    failInvalid("--tolerance {}: expected steps of the format, such as 2, or a value such as 0.01",
                text);
  }
  return threshold;
}

Judgement judgeByThreshold(const Scene& scene, const Frame& reference, const Frame& device,
                           const Threshold& threshold) {
  Judgement judgement;
  for (const Plane& plane : planesOf(scene, device)) {
    PlaneVerdicts& verdicts = judgement.planes.emplace_back(judgePlane(
        planeTexels(scene, reference, plane), planeTexels(scene, device, plane), threshold));
    verdicts.plane = plane;
    judgement.pixels += verdicts.counts;
  }
  for (Id id = 0; id < device.buffers.size(); ++id) {
    if (device.buffers[id].empty()) continue;
    if (reference.buffers[id].size() != device.buffers[id].size()) {
      failInvalid("the frame does not hold the whole of {}", scene.buffers[id].name);
    }
    BufferVerdicts& verdicts =
        judgement.buffers.emplace_back(judgeBuffer(reference.buffers[id], device.buffers[id]));
    verdicts.buffer = id;
    judgement.words += verdicts.counts;
  }
  return judgement;
}

}  // namespace refrast
