#include "refrast/oracle/verdict/checked.h"

#include <cstring>

#include "refrast/base/parallel.h"

namespace refrast::oracle {
namespace {

// The share then has a standard error of 1.6 points at most.
constexpr size_t mostProbes = 1024;
// So few open probes are not worth the models' time, and count as unchecked.
constexpr double leastOpenShare = 0.004;

struct Probe {
  const Subject* subject = nullptr;
  int32_t x = 0, y = 0;
  bool isViolation = false;
  std::optional<Question> question = {};
};

// One index from each of as many equal runs. The golden ratio keeps them off any grid.
std::vector<size_t> sampleOf(size_t count) {
  std::vector<size_t> picks(std::min(count, mostProbes));
  for (size_t i = 0; i < picks.size(); ++i) {
    const size_t first = i * count / picks.size(), end = (i + 1) * count / picks.size();
    picks[i] = first + ((i * 0x9E3779B9 & UINT32_MAX) * (end - first) >> 32);
  }
  return picks;
}

std::vector<Probe> probesOfPicture(const Subject& picture) {
  std::vector<Probe> probes;
  for (const size_t i : sampleOf(picture.verdicts.size())) {
    probes.push_back({&picture, static_cast<int32_t>(i % picture.width()),
                      static_cast<int32_t>(i / picture.width())});
  }
  return probes;
}

std::vector<Probe> probesOfBuffers(const Scene& scene, const std::vector<Subject>& subjects) {
  std::vector<std::pair<const Subject*, int32_t>> changed;
  for (const Subject& each : subjects) {
    if (!each.isBuffer() || each.result || !each.isChosen) continue;
    const PlaneBytes before = PlaneBytes::ofBuffer(scene.buffers[each.buffer].contents);
    for (int32_t word = 0; word < each.width(); ++word) {
      if (!each.agreesWith(before, word, 0) || !each.agreesWith(each.reference, word, 0))
        changed.emplace_back(&each, word);
    }
  }
  std::vector<Probe> probes;
  for (const size_t i : sampleOf(changed.size()))
    probes.push_back({changed[i].first, changed[i].second});
  return probes;
}

void probePixel(const Timeline& timeline, PixelReplay& replay, Probe& probe) {
  const Subject& subject = *probe.subject;
  const FinalPlane plane(timeline, subject.plane, subject.moment);
  const int32_t x = probe.x, y = probe.y;
  const TexelBytes wrong = withError(plane.format(), subject.device.at(x, y));
  const Possibilities* possible = nullptr;
  if (plane.isRendered(x, y)) {
    const Snapshot& snapshot = *plane.snapshot();
    const Framebuffer& framebuffer = *snapshot.framebuffer;
    replay.loadPixel(framebuffer, snapshot.end, framebuffer.inTile(framebuffer.tiling().at(x, y)),
                     x, y, plane.framebufferLayer(), {});
    const Match found = match(replay.possibilities(snapshot), snapshot.format(), wrong.data());
    probe.isViolation =
        replay.excuseAnisotropy(found, snapshot, wrong.data()).verdict == Verdict::violation;
    if (!probe.isViolation) possible = &replay.possibilities(snapshot);
  } else {
    probe.isViolation = !containsTexel(plane.format(), plane.texel(x, y), wrong.data());
  }
  if (!probe.isViolation && isFarFromRerun(subject, x, y, wrong.data()))
    probe.question = questionOfPixel(subject, plane, possible, x, y, wrong.data());
}

// A word that looks like a float takes the error at its own size, and any other as an integer.
void probeWord(const Timeline& timeline, Probe& probe) {
  const Subject& subject = *probe.subject;
  uint32_t word = 0;
  std::memcpy(&word, subject.device.at(probe.x, 0), sizeof word);
  const float value = asFloat(word);
  word =
      std::isnormal(value) ? asWord(value + std::max(1.0f, std::abs(value)) * 16 / 255) : word ^ 16;
  const auto wrong = std::bit_cast<std::array<uint8_t, 4>>(word);
  const Timeline::Held held = timeline.heldInBuffer(subject.buffer, subject.moment);
  probe.isViolation = !held.buffer->allows(size_t{4} * probe.x, word);
  if (!probe.isViolation && isFarFromRerun(subject, probe.x, 0, wrong.data()))
    probe.question = questionOfWord(timeline.scene(), subject, held, probe.x, wrong.data());
}

}  // namespace

CheckedShare::CheckedShare(Inquiry& inquiry, const Subject* picture,
                           const std::vector<Subject>& subjects, std::vector<Question>& questions) {
  std::vector<Probe> probes =
      picture ? probesOfPicture(*picture) : probesOfBuffers(inquiry.scene, subjects);
  if (probes.empty()) return;
  const Timeline& timeline = inquiry.timeline();
  parallelFor(
      std::ssize(probes), 64, [] { return std::make_unique<PixelReplay>(); },
      [&](PixelReplay& replay, int64_t i) {
        picture ? probePixel(timeline, replay, probes[i]) : probeWord(timeline, probes[i]);
      });
  tried_ = probes.size();
  violations_ = std::ranges::count(probes, true, &Probe::isViolation);
  const auto open =
      std::ranges::count_if(probes, [](const Probe& each) { return each.question.has_value(); });
  if (static_cast<double>(open) < leastOpenShare * static_cast<double>(tried_)) return;
  for (const Probe& each : probes) {
    if (each.question) questions.push_back(*each.question);
  }
}

double CheckedShare::share(std::span<const Question> answered) const {
  const auto unusual = std::ranges::count_if(answered, &Question::isUnusual);
  return tried_ == 0 ? 1 : static_cast<double>(violations_ + unusual) / static_cast<double>(tried_);
}

}  // namespace refrast::oracle
