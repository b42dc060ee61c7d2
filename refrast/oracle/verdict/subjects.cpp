#include "refrast/oracle/verdict/subjects.h"

#include <algorithm>

#include "refrast/command/step_uses.h"
#include "refrast/oracle/renderer/observed.h"
#include "refrast/renderer/rerun.h"

namespace refrast::oracle {
namespace {

// Whether the step of this observation may have written the subject's plane or buffer.
bool shows(const Observation& seen, const Subject& subject) {
  return seen.point.image == subject.plane.image && seen.point.buffer == subject.buffer &&
         (seen.point.levels >> subject.plane.mipLevel & 1) != 0;
}

void addImageResults(const Scene& scene, const Frame& reference, const Frame& device,
                     std::vector<Subject>& subjects) {
  for (Id id = 0; id < device.images.size(); ++id) {
    const Image& image = scene.images[id];
    if (!isReadable(image)) continue;
    for (const Plane& plane : planesOf(scene, id)) {
      const PlaneBytes bytes(scene, &device, plane);
      if (!bytes.isPresent()) continue;
      subjects.push_back({.plane = plane,
                          .format = &aspectInfo(image.format, plane.aspect),
                          .device = bytes,
                          .reference = {scene, &reference, plane}});
    }
  }
}

void addBufferResults(const Frame& reference, const Frame& device, std::vector<Subject>& subjects) {
  for (Id id = 0; id < device.buffers.size(); ++id) {
    if (device.buffers[id].empty()) continue;
    subjects.push_back({.buffer = id,
                        .format = &formatInfo(VK_FORMAT_R32_SFLOAT),
                        .device = PlaneBytes::ofBuffer(device.buffers[id])});
    if (id < reference.buffers.size())
      subjects.back().reference = PlaneBytes::ofBuffer(reference.buffers[id]);
  }
}

Subject snapshotOf(const Scene& scene, const Subject& result, const ImageData& data) {
  return {.plane = result.plane,
          .buffer = result.buffer,
          .format = result.format,
          .isChosen = result.isChosen,
          .device = result.isBuffer()
                        ? PlaneBytes::ofBuffer(data.texels)
                        : PlaneBytes(scene, result.plane, aspectBytes(data, result.plane.aspect))};
}

}  // namespace

Spot Subject::spotOf(int32_t x, int32_t y) const {
  if (isBuffer()) return {.buffer = buffer, .offset = uint64_t{4} * x, .moment = moment};
  return {plane, static_cast<uint32_t>(x), static_cast<uint32_t>(y), noId, 0, moment};
}

bool Subject::has(Verdict verdict) const {
  return std::find(verdicts.begin(), verdicts.end(), verdict) != verdicts.end();
}

PlaneBytes Subject::in(const Scene& scene, const MemoryTable& memory) const {
  if (isBuffer()) return PlaneBytes::ofBuffer(memory.buffers[buffer].range.bytes());
  return {scene, plane, memory.images[plane.image].range(plane.aspect).bytes()};
}

const Subject* findSubject(const std::vector<Subject>& subjects, const Spot& spot) {
  const auto found = std::ranges::find_if(subjects, [&](const Subject& each) {
    return each.plane == spot.plane && each.buffer == spot.buffer && each.moment == spot.moment;
  });
  return found == subjects.end() ? nullptr : &*found;
}

bool isChosen(const OracleOptions& options, Id image, Id buffer) {
  if (options.onlyImages.empty() && options.onlyBuffers.empty()) return true;
  return image != noId ? std::ranges::count(options.onlyImages, image) > 0
                       : std::ranges::count(options.onlyBuffers, buffer) > 0;
}

std::vector<Subject> subjectsOf(const Inquiry& inquiry, const Frame& reference,
                                const Frame& device) {
  std::vector<Subject> subjects;
  addImageResults(inquiry.scene, reference, device, subjects);
  addBufferResults(reference, device, subjects);
  for (size_t i = 0, results = subjects.size(); i < results; ++i) {
    subjects[i].isChosen = isChosen(inquiry.options, subjects[i].plane.image, subjects[i].buffer);
    for (size_t moment = 0; moment < inquiry.evidence.size(); ++moment) {
      const Observation& seen = inquiry.evidence[moment];
      if (!shows(seen, subjects[i])) continue;
      if (!seen.isSnapshot) {
        subjects[i].moment = moment;
        continue;
      }
      Subject earlier = snapshotOf(inquiry.scene, subjects[i], *seen.data);
      earlier.moment = moment;
      earlier.result = i;
      if (earlier.device.isPresent()) subjects.push_back(std::move(earlier));
    }
  }
  for (Subject& each : subjects) {
    each.rerun = each.reference;
    each.verdicts.resize(each.indexOf(0, each.height()));
  }
  return subjects;
}

void rerunReference(Inquiry& inquiry, std::vector<Subject>& subjects) {
  if (std::ranges::all_of(subjects, [](const Subject& each) {
        return each.moment == atEnd || each.device.hasSameBytes(each.reference);
      }))
    return;
  const auto isKept = [&](const Subject& each) { return inquiry.reruns.contains(each.place()); };
  if (!std::ranges::all_of(subjects, isKept)) {
    for (size_t moment = 0; moment < inquiry.runnable.size(); ++moment) {
      Observation& seen = inquiry.runnable[moment];
      if (seen.point.buffer != noId &&
          !wrongWords(seen.data->texels,
                      *inquiry.timeline().heldInBuffer(seen.point.buffer, moment).buffer)
               .empty())
        seen.aspects = 0;
    }
    Renderer renderer(inquiry.renderOptions());
    rerun(renderer, inquiry.scene, inquiry.runnable, [&](size_t moment, const MemoryTable& memory) {
      for (const Subject& each : subjects) {
        if (each.moment == moment)
          inquiry.reruns[each.place()] = each.in(inquiry.scene, memory).copy();
      }
    });
  }
  for (Subject& each : subjects) each.rerun = inquiry.reruns[each.place()];
}

}  // namespace refrast::oracle
