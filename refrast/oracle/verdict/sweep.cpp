#include "refrast/oracle/verdict/sweep.h"

#include <cstring>

#include "refrast/base/parallel.h"
#include "refrast/oracle/verdict/judge.h"

namespace refrast::oracle {
namespace {

// One subject in a sweep.
class Swept {
 public:
  Swept(Sweep kind, Subject& own, const std::vector<Subject>& all)
      : subject(own), kind_(kind), result_(own.result ? &all[*own.result] : nullptr) {}

  // Leaves the verdict that holds unless a replay gives a worse one.
  bool needsReplay(int32_t x, int32_t y) const {
    Verdict& verdict = at(x, y);
    if (kind_ == Sweep::violations) {
      if (verdict != Verdict::violation) return false;
      verdict = Verdict::allowed;
      return true;
    }
    if (subject.agreesWith(subject.reference, x, y)) return kind_ == Sweep::all;
    verdict = Verdict::allowed;
    return kind_ == Sweep::all || !subject.agreesWith(subject.rerun, x, y);
  }

  // In a snapshot it matters only if the value lasts to the end.
  bool countsUndefined(int32_t x, int32_t y) const {
    if (kind_ == Sweep::violations) return false;
    return !result_ || (subject.agreesWith(result_->device, x, y) &&
                        (kind_ == Sweep::all || !subject.agreesWith(result_->reference, x, y)));
  }

  Verdict& at(int32_t x, int32_t y) const { return subject.verdicts[subject.indexOf(x, y)]; }

  Subject& subject;

 private:
  Sweep kind_;
  const Subject* result_;
};

// Planes of one size, which are replayed together because one Framebuffer holds them all.
class PlaneGroup {
 public:
  struct Member : Swept {
    FinalPlane plane;
  };

  bool accepts(const Member& member) const {
    const Member& first = members.front();
    const Snapshot *a = first.plane.snapshot(), *b = member.plane.snapshot();
    return a && b && a->framebuffer == b->framebuffer && a->end == b->end &&
           first.plane.framebufferLayer() == member.plane.framebufferLayer() &&
           first.subject.width() == member.subject.width() &&
           first.subject.height() == member.subject.height() &&
           first.subject.isChosen == member.subject.isChosen;
  }

  void judge(Findings& findings) const {
    const Subject& first = members.front().subject;
    const Tiling tiling{{0, 0, first.width(), first.height()}};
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
          judgeTile(tiling.tile(static_cast<int32_t>(tile)), pixels);
        });
    if (!first.isChosen) return;
    for (const PixelJudge& each : judges) findings.merge(each.findings);
  }

  std::vector<Member> members;

 private:
  void judgeTile(const Rect& rect, PixelJudge& pixels) const {
    bool replayed = false;
    for (int32_t y = rect.y0; y < rect.y1; ++y) {
      for (int32_t x = rect.x0; x < rect.x1; ++x) {
        for (const Member& member : members) {
          if (!member.needsReplay(x, y)) continue;
          pixels.findsUndefined = member.countsUndefined(x, y);
          const Verdict verdict = pixels.judge(member.plane, x, y, member.subject.device.at(x, y));
          replayed |= member.plane.isRendered(x, y);
          if (verdict == Verdict::violation ||
              (verdict == Verdict::undefined && pixels.findsUndefined))
            member.at(x, y) = verdict;
        }
      }
    }
    for (size_t i = 0; replayed && i < members.size(); ++i) {
      const Member& member = members[i];
      pixels.judgeTile(member.plane, member.subject.rerun, member.subject.device,
                       [&](int32_t x, int32_t y) {
                         if (member.at(x, y) > Verdict::allowed) return false;
                         member.at(x, y) = Verdict::violation;
                         return true;
                       });
    }
  }
};

void judgeWords(const Timeline& timeline, const Swept& swept, Findings& findings) {
  const Subject& subject = swept.subject;
  const Timeline::Held held = timeline.heldInBuffer(subject.buffer, subject.moment);
  for (int32_t i = 0; i < subject.width(); ++i) {
    if (!swept.needsReplay(i, 0)) continue;
    const Spot spot = subject.spotOf(i, 0);
    uint32_t word = 0;
    std::memcpy(&word, subject.device.at(i, 0), sizeof word);
    if (!held.buffer->allows(spot.offset, word)) {
      swept.at(i, 0) = Verdict::violation;
      if (!subject.isChosen) continue;
      const Timeline::Held lifted = timeline.lifted().heldInBuffer(subject.buffer, subject.moment);
      findings.addViolation({&blameOutsidePass(*held.writer), held.writer}, spot,
                            !lifted.buffer->allows(spot.offset, word));
    } else if (const Cause* cause = held.buffer->cause(spot.offset);
               cause && swept.countsUndefined(i, 0)) {
      swept.at(i, 0) = Verdict::undefined;
      if (subject.isChosen) findings.addUndefined(*cause, held.writer, spot);
    }
  }
}

// Settles what needs no replay, up to the first pixel that does.
bool needsTimeline(Sweep kind, const Swept& swept) {
  const Subject& subject = swept.subject;
  if (!subject.isChosen && subject.moment == atEnd) return false;
  if (kind == Sweep::violations) return subject.has(Verdict::violation);
  if (kind == Sweep::differing && subject.device.hasSameBytes(subject.reference)) return false;
  for (int32_t y = 0; y < subject.height(); ++y) {
    for (int32_t x = 0; x < subject.width(); ++x) {
      if (swept.needsReplay(x, y)) return true;
    }
  }
  return false;
}

}  // namespace

void sweep(Inquiry& inquiry, Sweep kind, std::vector<Subject>& subjects, Findings& findings) {
  std::vector<PlaneGroup> groups;
  for (Subject& subject : subjects) {
    const Swept swept(kind, subject, subjects);
    if (!needsTimeline(kind, swept)) continue;
    if (subject.isBuffer()) {
      judgeWords(inquiry.timeline(), swept, findings);
      continue;
    }
    const PlaneGroup::Member member{swept, {inquiry.timeline(), subject.plane, subject.moment}};
    const auto group = std::find_if(groups.begin(), groups.end(),
                                    [&](const PlaneGroup& each) { return each.accepts(member); });
    (group == groups.end() ? groups.emplace_back() : *group).members.push_back(member);
  }
  for (const PlaneGroup& group : groups) group.judge(findings);
}

}  // namespace refrast::oracle
