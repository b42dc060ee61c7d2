#include "refrast/oracle/verdict/sweep.h"

#include <cstring>

#include "refrast/base/parallel.h"

namespace refrast::oracle {
namespace {

// One subject in a sweep.
class Swept {
 public:
  Swept(Sweep kind, bool asksModels, Subject& own, const std::vector<Subject>& all)
      : subject(own),
        kind_(kind),
        asks_(asksModels && own.isChosen && kind != Sweep::violations),
        result_(own.result ? &all[*own.result] : nullptr) {}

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

  // For a pixel that has been replayed.
  bool mayBeUnusual(int32_t x, int32_t y) const {
    return asks_ && at(x, y) != Verdict::violation &&
           !subject.agreesWith(subject.reference, x, y) &&
           isFarFromRerun(subject, x, y, subject.device.at(x, y));
  }

  Verdict& at(int32_t x, int32_t y) const { return subject.verdicts[subject.indexOf(x, y)]; }

  Subject& subject;

 private:
  Sweep kind_;
  bool asks_;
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

  void judge(SweepNotes& notes) const {
    const Subject& first = members.front().subject;
    const Tiling tiling{{0, 0, first.width(), first.height()}};
    const auto diagnoses = static_cast<uint32_t>(std::max(1, 8192 / tiling.count()));
    std::deque<Worker> workers;
    std::mutex mutex;
    parallelFor(
        tiling.count(), 2,
        [&] {
          const std::lock_guard lock(mutex);
          return &workers.emplace_back(diagnoses);
        },
        [&](Worker& worker, int64_t tile) {
          judgeTile(tiling.tile(static_cast<int32_t>(tile)), worker);
        });
    if (!first.isChosen) return;
    size_t asked = notes.questions.size();
    for (const Worker& each : workers) asked += each.questions.size();
    // With room for those that are added later, since moving a million of them is slow.
    if (asked > notes.questions.capacity()) notes.questions.reserve(2 * asked);
    for (Worker& each : workers) {
      notes.findings.merge(each.pixels.findings);
      notes.questions.insert(notes.questions.end(), each.questions.begin(), each.questions.end());
      each.questions = {};
    }
  }

  std::vector<Member> members;

 private:
  struct Worker {
    explicit Worker(uint32_t diagnoses) : pixels(diagnoses) {}

    void ask(const Member& member, int32_t x, int32_t y) {
      const FinalPlane& plane = member.plane;
      const std::optional<Question> question =
          questionOfPixel(member.subject, plane,
                          plane.isRendered(x, y) ? &pixels.possibilities(plane, x, y) : nullptr, x,
                          y, member.subject.device.at(x, y));
      if (question) questions.push_back(*question);
    }

    PixelJudge pixels;
    std::vector<TilePixels> needed;  // For each member.
    std::deque<Question> questions;
  };

  // Finds the pixels to replay, and announces them. False when there are none.
  bool findNeeded(const Rect& rect, Worker& worker) const {
    TilePixels all;
    bool colors = false;
    worker.needed.clear();
    for (const Member& member : members) {
      TilePixels& needed = worker.needed.emplace_back();
      size_t pixel = 0;
      for (int32_t y = rect.y0; y < rect.y1; ++y) {
        for (int32_t x = rect.x0; x < rect.x1; ++x, ++pixel) {
          if (member.needsReplay(x, y)) needed[pixel] = true;
        }
      }
      all |= needed;
      colors |= needed.any() && member.plane.plane().aspect == VK_IMAGE_ASPECT_COLOR_BIT;
    }
    if (all.any()) worker.pixels.expect(members.front().plane, rect, all, colors);
    return all.any();
  }

  void judgeTile(const Rect& rect, Worker& worker) const {
    PixelJudge& pixels = worker.pixels;
    if (!findNeeded(rect, worker)) return;
    bool replayed = false;
    size_t pixel = 0;
    for (int32_t y = rect.y0; y < rect.y1; ++y) {
      for (int32_t x = rect.x0; x < rect.x1; ++x, ++pixel) {
        for (const Member& member : members) {
          if (!worker.needed[&member - members.data()][pixel]) continue;
          pixels.findsUndefined = member.countsUndefined(x, y);
          const Verdict verdict = pixels.judge(member.plane, x, y, member.subject.device);
          replayed |= member.plane.isRendered(x, y);
          if (verdict == Verdict::violation ||
              (verdict == Verdict::undefined && pixels.findsUndefined))
            member.at(x, y) = verdict;
          if (member.mayBeUnusual(x, y)) worker.ask(member, x, y);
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

void judgeWords(const Timeline& timeline, const Swept& swept, SweepNotes& notes) {
  Findings& findings = notes.findings;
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
      findings.addViolation({&blameOutsidePass(timeline.scene(), *held.writer), held.writer}, spot,
                            !lifted.buffer->allows(spot.offset, word));
    } else if (const Cause* cause = held.buffer->cause(spot.offset);
               cause && swept.countsUndefined(i, 0)) {
      swept.at(i, 0) = Verdict::undefined;
      if (subject.isChosen) findings.addUndefined(*cause, held.writer, spot);
    }
    if (!swept.mayBeUnusual(i, 0)) continue;
    if (const auto question =
            questionOfWord(timeline.scene(), subject, held, i, subject.device.at(i, 0)))
      notes.questions.push_back(*question);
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

void sweep(Inquiry& inquiry, Sweep kind, std::vector<Subject>& subjects, SweepNotes& notes) {
  std::vector<PlaneGroup> groups;
  for (Subject& subject : subjects) {
    const Swept swept(kind, inquiry.options.askModels, subject, subjects);
    if (!needsTimeline(kind, swept)) continue;
    if (subject.isBuffer()) {
      judgeWords(inquiry.timeline(), swept, notes);
      continue;
    }
    const PlaneGroup::Member member{swept, {inquiry.timeline(), subject.plane, subject.moment}};
    const auto group = std::find_if(groups.begin(), groups.end(),
                                    [&](const PlaneGroup& each) { return each.accepts(member); });
    (group == groups.end() ? groups.emplace_back() : *group).members.push_back(member);
  }
  for (const PlaneGroup& group : groups) group.judge(notes);
}

}  // namespace refrast::oracle
