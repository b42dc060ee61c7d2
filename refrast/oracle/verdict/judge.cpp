#include "refrast/oracle/verdict/judge.h"

#include <cstring>

#include "refrast/base/fail.h"
#include "refrast/base/parallel.h"
#include "refrast/state/scene_queries.h"

namespace refrast::oracle {
namespace {

// Planes of one size, which are replayed together because one Framebuffer may hold them all.
class PlaneGroup {
 public:
  struct Member {
    FinalPlane plane;
    PlaneBytes reference, device;
    PlaneVerdicts* verdicts;

    Verdict& verdict(int32_t x, int32_t y) const {
      return verdicts->pixels[size_t{verdicts->width} * y + x];
    }
  };

  bool accepts(const Member& member) const {
    const Member& first = members.front();
    const Snapshot *a = first.plane.snapshot(), *b = member.plane.snapshot();
    return a && b && a->framebuffer == b->framebuffer && a->end == b->end &&
           first.plane.framebufferLayer() == member.plane.framebufferLayer() &&
           first.verdicts->width == member.verdicts->width &&
           first.verdicts->height == member.verdicts->height;
  }

  void judge(bool allPixels, Findings& findings) const {
    const PlaneVerdicts& size = *members.front().verdicts;
    const Tiling tiling{Rect::of({{0, 0}, {size.width, size.height}})};
    const auto diagnoses = static_cast<uint32_t>(std::max(1, 8192 / tiling.count()));
    std::deque<PixelJudge> judges;
    std::mutex mutex;
    parallelFor(
        tiling.count(), 2,
        [&] {
          const std::lock_guard lock(mutex);
          return &judges.emplace_back(diagnoses);
        },
        [&](PixelJudge& pixels, int64_t tile) {
          judgeTile(tiling.tile(static_cast<int32_t>(tile)), allPixels, pixels);
        });
    for (const PixelJudge& each : judges) findings.merge(each.findings);
  }

  std::vector<Member> members;

 private:
  void judgeTile(const Rect& rect, bool allPixels, PixelJudge& pixels) const {
    bool replayed = false;
    for (int32_t y = rect.y0; y < rect.y1; ++y) {
      for (int32_t x = rect.x0; x < rect.x1; ++x) {
        for (const Member& member : members) {
          const uint8_t* bytes = member.device.at(x, y);
          const bool identical =
              member.reference.isPresent() &&
              isSameTexel(member.plane.format(), member.reference.at(x, y), bytes);
          if (identical && !allPixels) continue;
          const Verdict verdict = pixels.judge(member.plane, x, y, bytes);
          replayed |= member.plane.isRendered(x, y);
          if (!identical || verdict != Verdict::allowed) member.verdict(x, y) = verdict;
        }
      }
    }
    for (size_t i = 0; replayed && i < members.size(); ++i) {
      const Member& member = members[i];
      pixels.judgeTile(member.plane, member.reference, member.device, [&](int32_t x, int32_t y) {
        if (member.verdict(x, y) > Verdict::allowed) return false;
        member.verdict(x, y) = Verdict::violation;
        return true;
      });
    }
  }
};

// Every plane that the frame holds, with all its pixels identical.
std::vector<PlaneVerdicts> identicalPlanes(const Scene& scene, const Frame& device) {
  std::vector<PlaneVerdicts> planes;
  for (Id id = 0; id < device.images.size(); ++id) {
    if (scene.images[id].samples != VK_SAMPLE_COUNT_1_BIT ||
        formatInfo(scene.images[id].format).isCompressed())
      continue;
    for (const Plane& plane : planesOf(scene, id)) {
      const PlaneBytes bytes(scene, &device, plane);
      if (!bytes.isPresent()) continue;
      const VkExtent3D& extent = bytes.extent();
      planes.push_back({plane, extent.width, extent.height,
                        std::vector<Verdict>(size_t{extent.width} * extent.height)});
    }
  }
  return planes;
}

bool agrees(const Frame& reference, const Frame& device) {
  const auto same = [](const Bytes& a, const Bytes& b) { return b.empty() || a == b; };
  if (device.images.size() > reference.images.size() ||
      device.buffers.size() > reference.buffers.size())
    return false;
  for (size_t i = 0; i < device.images.size(); ++i) {
    const ImageData &own = reference.images[i], &other = device.images[i];
    if (!same(own.texels, other.texels) || !same(own.stencil, other.stencil)) return false;
  }
  return std::equal(device.buffers.begin(), device.buffers.end(), reference.buffers.begin(),
                    [&](const Bytes& other, const Bytes& own) { return same(own, other); });
}

void judgeImages(const Timeline& timeline, const Frame& reference, const Frame& device,
                 bool allPixels, Judgement& judgement, Findings& findings) {
  const Scene& scene = timeline.scene();
  std::vector<PlaneGroup> groups;
  for (PlaneVerdicts& verdicts : judgement.planes) {
    const PlaneGroup::Member member{{timeline, verdicts.plane},
                                    {scene, &reference, verdicts.plane},
                                    {scene, &device, verdicts.plane},
                                    &verdicts};
    const auto group = std::find_if(groups.begin(), groups.end(),
                                    [&](const PlaneGroup& each) { return each.accepts(member); });
    (group == groups.end() ? groups.emplace_back() : *group).members.push_back(member);
  }
  for (const PlaneGroup& group : groups) group.judge(allPixels, findings);
}

uint32_t wordAt(const Bytes& bytes, size_t offset) {
  uint32_t word = 0;
  std::memcpy(&word, bytes.data() + offset, std::min<size_t>(4, bytes.size() - offset));
  return word;
}

BufferVerdicts judgeBuffer(const Timeline& timeline, Id id, const Bytes* reference,
                           const Bytes& device, bool allPixels, Findings& findings) {
  const BufferContents& contents = *timeline.memory().buffers[id];
  const CommandPlace* writer = &timeline.bufferWriter(id);
  BufferVerdicts verdicts{id};
  for (size_t offset = 0; offset < device.size(); offset += 4) {
    const uint32_t word = wordAt(device, offset);
    const bool identical = reference && wordAt(*reference, offset) == word;
    const Spot spot{.buffer = id, .offset = offset};
    Verdict verdict = identical ? Verdict::identical : Verdict::allowed;
    if (!identical || allPixels) {
      if (!contents.allows(offset, word)) {
        verdict = Verdict::violation;
        findings.addViolation({&blameOutsidePass(*writer), writer}, spot,
                              !timeline.lifted().memory().buffers[id]->allows(offset, word));
      } else if (const Cause* cause = contents.cause(offset)) {
        verdict = Verdict::undefined;
        findings.addUndefined(*cause, writer, spot);
      }
    }
    verdicts.words.push_back(verdict);
    verdicts.counts.add(verdict);
  }
  return verdicts;
}

}  // namespace

PlaneBytes::PlaneBytes(const Scene& scene, const Frame* frame, const Plane& plane)
    : layout_(levelLayout(scene.images[plane.image], plane.mipLevel, plane.aspect)),
      layer_(plane.arrayLayer) {
  if (!frame || plane.image >= frame->images.size()) return;
  const Bytes& bytes = aspectBytes(frame->images[plane.image], plane.aspect);
  if (!bytes.empty()) bytes_ = bytes.data();
}

Judgement judge(const Scene& scene, const std::function<const Timeline&()>& timeline,
                const Frame& reference, const Frame& device, bool allPixels) {
  Judgement judgement{identicalPlanes(scene, device)};
  Findings findings;
  const bool replays = allPixels || !agrees(reference, device);
  if (replays) judgeImages(timeline(), reference, device, allPixels, judgement, findings);
  for (PlaneVerdicts& verdicts : judgement.planes) {
    for (const Verdict verdict : verdicts.pixels) verdicts.counts.add(verdict);
    judgement.pixels += verdicts.counts;
  }
  for (Id id = 0; id < device.buffers.size(); ++id) {
    const Bytes& bytes = device.buffers[id];
    if (bytes.empty()) continue;
    const bool known = id < reference.buffers.size() && !reference.buffers[id].empty();
    const size_t words = (bytes.size() + 3) / 4;
    judgement.buffers.push_back(
        replays ? judgeBuffer(timeline(), id, known ? &reference.buffers[id] : nullptr, bytes,
                              allPixels, findings)
                : BufferVerdicts{id, std::vector<Verdict>(words), {.identical = words}});
    judgement.words += judgement.buffers.back().counts;
  }
  judgement.findings = findings.summary();
  return judgement;
}

}  // namespace refrast::oracle
